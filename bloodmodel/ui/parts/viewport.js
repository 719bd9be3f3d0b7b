// Tells the app how much room the browser has, whether it can draw WebGL, and when its tab comes back into view.

const canDrawWebGL = () => {
  if (window.bloodmodelWebGL === undefined) {
    const context = document.createElement("canvas").getContext("webgl2");
    context?.getExtension("WEBGL_lose_context")?.loseContext();
    window.bloodmodelWebGL = Boolean(context);
  }
  return window.bloodmodelWebGL;
};

export default function ({ parentElement, data, setStateValue, setTriggerValue }) {
  const isOff = (now, known) => (typeof now === "number" ? Math.abs(now - known) > 0.03 * known : now !== known);
  let timer;
  const measure = () => {
    clearTimeout(timer);
    timer = setTimeout(() => {
      const now = data.isWindow
        ? { width: innerWidth, height: innerHeight, webgl: canDrawWebGL() }
        : { width: Math.round(parentElement.getBoundingClientRect().width) };
      if (now.width && Object.keys(now).some((name) => isOff(now[name], data.known[name]))) setStateValue("size", now);
    }, 150);
  };
  const comeBack = () => data.isWindow && !document.hidden && setTriggerValue("shown", true);
  const observer = new ResizeObserver(measure);
  observer.observe(data.isWindow ? document.documentElement : parentElement);
  addEventListener("resize", measure);
  document.addEventListener("visibilitychange", comeBack);
  return () => {
    clearTimeout(timer);
    observer.disconnect();
    removeEventListener("resize", measure);
    document.removeEventListener("visibilitychange", comeBack);
  };
}
