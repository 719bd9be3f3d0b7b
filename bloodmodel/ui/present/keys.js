// A row of choices keeps the arrow keys to itself while it has the focus, so they would stop turning the slides.
// After a click or a tap it gives the focus up. Someone who came to it with Tab keeps it.
export default function () {
  const release = (event) => {
    const choices = event.target.closest?.('.st-key-toolbar [role="radiogroup"]');
    if (!choices) return;
    setTimeout(() => choices.contains(document.activeElement) && document.activeElement.blur());
  };
  const releaseIfPointed = (event) => event.detail > 0 && release(event);
  document.addEventListener("pointerup", release, true);
  document.addEventListener("click", releaseIfPointed, true);
  return () => {
    document.removeEventListener("pointerup", release, true);
    document.removeEventListener("click", releaseIfPointed, true);
  };
}
