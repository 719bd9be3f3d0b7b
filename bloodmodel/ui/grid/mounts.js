// Which of Streamlit's calls of a component counts.
//
// While a page is drawn anew, the old element and the new one can both be on it, and calls that waited for the module
// to load come in any order. So the latest call counts only for as long as its element stays.
class Mounts {
  #calls = []; // the latest of each element, the newest last

  // `use` gets each call that comes to count, and nothing once no element is left.
  constructor(use) {
    this.use = use;
  }

  // Returns the function with which Streamlit cleans up. It does so at once after a call that is out of date.
  add(call) {
    const timer = setTimeout(() => {
      if (!call.parentElement.isConnected) return;
      this.#calls = [...this.#calls.filter((other) => other.parentElement !== call.parentElement), call];
      this.use(call);
    });
    return () => {
      clearTimeout(timer);
      setTimeout(() => this.#forgetRemoved());
    };
  }

  #forgetRemoved() {
    const latest = this.#calls.at(-1);
    this.#calls = this.#calls.filter((call) => call.parentElement.isConnected);
    if (this.#calls.at(-1) !== latest) this.use(this.#calls.at(-1));
  }
}
