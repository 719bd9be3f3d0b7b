// Mends what Streamlit's own widgets tell a screen reader wrongly.
if (!window.bloodmodelAccess) {
  const each = (selector, mend) => document.querySelectorAll(selector).forEach(mend);
  window.bloodmodelAccess = new MutationObserver(() => {
    each('[data-testid="stFileUploaderDropzone"][role="presentation"]', (zone) => zone.setAttribute("role", "group"));
  });
  window.bloodmodelAccess.observe(document.body, { childList: true, subtree: true });
}
