// The browser's end of the queue of entries: see inbox.py. An entry stays here until the server has acknowledged it.
//
// Each sending makes the server draw the page again. So while one is on its way, further entries wait and then go
// together, unless the planner turns from the grid to something else, which must not overtake them.

const FIRST_RESEND_MILLISECONDS = 5000;

// It belongs to the window, so it outlives a change of page. A grid may have made it already.
const queue = (window.bloodmodelQueue ??= { entries: [], count: 0 });
let setState;
let holder;
let sentUpTo = 0; // an entry's number
let sendings = 0;
let timer;

function send(patience = FIRST_RESEND_MILLISECONDS) {
  clearTimeout(timer);
  if (!queue.entries.length) return;
  sentUpTo = queue.count;
  sendings += 1; // Streamlit would not pass on the same value twice
  setState("queue", { entries: queue.entries, sendings });
  timer = setTimeout(() => send(2 * patience), patience);
}

function sendUnlessBusy() {
  if (!queue.entries.some((entry) => entry.number <= sentUpTo)) send();
}

function sendNow() {
  if (queue.count > sentUpTo) send();
}

addEventListener("beforeunload", (event) => {
  if (queue.entries.length) event.preventDefault();
});

function connect({ parentElement, data, setStateValue }) {
  setState = setStateValue;
  Object.assign(queue, { sendUnlessBusy, sendNow });
  queue.entries = queue.entries.filter((entry) => entry.number > data.received);
  // Each page has a widget of its own, which knows nothing of what the last one was sending.
  if (holder === parentElement) sendUnlessBusy();
  else send();
  holder = parentElement;
}

const mounts = new Mounts((call) => call && connect(call));

export default (call) => mounts.add(call);
