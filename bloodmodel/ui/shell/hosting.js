// What a page needs when it is served to a room. It is set up once, and outlives a lost connection.
const MILLISECONDS_BETWEEN_CHECKS = 3000;

// Over plain HTTP a browser has no navigator.clipboard, and Streamlit's Copy buttons need it.
async function copyBySelecting(text) {
  const focused = document.activeElement;
  const field = document.createElement("textarea");
  field.value = text;
  field.readOnly = true; // or a phone would open its keyboard
  field.style.cssText = "position: fixed; top: 0; opacity: 0";
  document.body.append(field);
  field.select();
  const isCopied = document.execCommand("copy");
  field.remove();
  focused?.focus({ preventScroll: true });
  if (!isCopied) throw new Error("The browser did not copy the text.");
}

// A restarted app asks for the passphrase again, which only a page that is loaded anew can show.
async function reloadIfLockedOut() {
  try {
    const reply = await fetch(location.pathname, { method: "HEAD", cache: "no-store" });
    if (reply.status === 401) location.reload();
  } catch {
    // The app is not running yet, and Streamlit says so.
  }
  setTimeout(reloadIfLockedOut, MILLISECONDS_BETWEEN_CHECKS);
}

export default function ({ data }) {
  if (!navigator.clipboard) {
    Object.defineProperty(navigator, "clipboard", { value: { writeText: copyBySelecting } });
  }
  if (data.hasPassphrase && !window.bloodmodelWatchesItsPass) {
    window.bloodmodelWatchesItsPass = true;
    setTimeout(reloadIfLockedOut, MILLISECONDS_BETWEEN_CHECKS);
  }
}
