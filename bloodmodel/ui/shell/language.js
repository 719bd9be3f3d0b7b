// Sets the page's language, and translates the few words and digits that Streamlit itself writes.
const originals = (window.bloodmodelOriginals ??= new WeakMap());
const USERS_OWN = '[data-testid="stMarkdownContainer"], [data-testid="stDataFrame"], svg, style, script';
const SLIDER = '[data-testid="stSliderThumbValue"], [data-testid="stSliderTickBar"]';

export default function ({ data }) {
  Object.assign(document.documentElement, { lang: data.code, dir: data.direction });
  if (data.cookie) document.cookie = data.cookie;

  const digits = (text) => text.replace(/./g, (sign) => data.numerals[sign] ?? sign);
  const translated = (text, element) => {
    if (element.closest(SLIDER)) return digits(text);
    if (element.closest(USERS_OWN) && !element.closest('[data-testid="stFileUploaderDropzone"], header')) return text;
    const word = data.words[text.replace(/\d+/, "{n}")];
    return word?.replace("{n}", digits(text.match(/\d+/)?.[0] ?? "")) ?? text;
  };
  const mend = (node, property, element) => {
    const known = originals.get(node);
    const original = known?.said === node[property] ? known.original : node[property];
    const said = translated(original, element);
    if (said !== node[property]) originals.set(node, { original, said: (node[property] = said) });
  };
  const mendAll = () => {
    const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
    while (texts.nextNode()) {
      if (texts.currentNode.length < 40) mend(texts.currentNode, "nodeValue", texts.currentNode.parentElement);
    }
    document.querySelectorAll("input[placeholder]").forEach((input) => mend(input, "placeholder", input));
  };
  window.bloodmodelStopWords?.();
  mendAll();
  if (!Object.keys(data.words).length) return;
  let frame;
  const observer = new MutationObserver(() => {
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(mendAll);
  });
  observer.observe(document.body, { childList: true, characterData: true, subtree: true });
  return (window.bloodmodelStopWords = () => {
    cancelAnimationFrame(frame);
    observer.disconnect();
  });
}
