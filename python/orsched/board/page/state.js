// What the page shows, and how it talks to the server. The server holds the plan; the page only
// draws what it is sent.

const state = {
  /** The plan on screen: the stored one, a search's best so far, or a proposal. */
  plan: null,
  cases: new Map(),
  view: "Week",
  /** A date within the week or the day in sight. */
  date: null,
  /** `{id}` of a case, or `{session}`, the index of a list. */
  selected: null,
  moving: null,
};

class Refusal extends Error {
  constructor(status, errors, remedy) {
    super(errors.map(capitalised).join("\n"));
    this.status = status;
    this.remedy = remedy;
  }
}

const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);
const counted = (count, one) => `${count.toLocaleString("en")} ${one}${count === 1 ? "" : "s"}`;
const percent = (share) => `${Math.round(100 * share)}%`;
const isPreview = () => Boolean(state.plan.proposal || state.plan.search);

function lasting(minutes) {
  const [hours, rest] = [Math.floor(minutes / 60), minutes % 60];
  return [hours && `${hours} h`, (rest || !hours) && `${rest} min`].filter(Boolean).join(" ");
}

const UNREACHED = "the board cannot be reached. When it is back, look whether your change was made.";

async function send(path, method, body, signal) {
  const address = signedIn ? markedIfIdle(path) : path;
  const response = await fetch(address, { method, body, signal }).catch(() => {
    const closed = "the board is not running. Start it again: your plans are kept.";
    throw new Refusal(0, [signedIn ? UNREACHED : closed]);
  });
  if (response.status === 401) leaveBoard();
  if (response.status > 501) throw new Refusal(0, [UNREACHED]);
  const answer = await response.json().catch(() => ({
    errors: [
      response.status === 403
        ? "the board was started again: open the new address that it printed"
        : "the board failed, which is a bug in orsched. Nothing was changed.",
    ],
  }));
  if (!response.ok) throw new Refusal(response.status, answer.errors, answer.remedy);
  return answer;
}

const ask = (action, fields = {}) => send(`do/${action}`, "POST", JSON.stringify(fields));

/** With the revision on screen, so that a tab that is out of date changes nothing. */
const askOfPlan = (action, fields) =>
  ask(action, { plan: state.plan.id, revision: seenRevision(), ...fields });

let messageTimer;

function tell(text, { failed = false } = {}) {
  const box = byId("message");
  clearTimeout(messageTimer);
  box.className = failed ? "failed" : "";
  const close = button("×", () => (box.hidden = true), { "aria-label": "Close the message" });
  box.replaceChildren(element("span", {}, text), close);
  box.hidden = false;
  if (!failed) messageTimer = setTimeout(() => (box.hidden = true), 5000);
}

async function showFailure(error) {
  if (!(error instanceof Refusal)) throw error;
  if (error.status === 410) location.hash = "home";
  if (error.status !== 409) return tell(error.message, { failed: true });
  byId("dialog").close();
  await openPlan(state.plan.id);
  tell(`${error.message}, so nothing was changed here. This is the plan as it is now.`, {
    failed: true,
  });
}

let busy = false;

/** Runs one thing at a time, so that a second click is not taken for a second change. */
async function working(task) {
  if (busy) return;
  busy = true;
  document.body.setAttribute("aria-busy", "true");
  // Another cursor restyles every card, which would slow a quick change down.
  const slow = setTimeout(() => document.body.classList.add("slow"), 300);
  try {
    await task();
  } catch (error) {
    await showFailure(error);
  } finally {
    busy = false;
    clearTimeout(slow);
    document.body.classList.remove("slow");
    document.body.removeAttribute("aria-busy");
  }
}

/** Asks for a change, and shows it once it has been stored. */
function change(action, fields, said = (plan) => plan.undo) {
  return working(async () => {
    const { id, revision: before } = state.plan;
    showPlan(await askForPlan(action, { plan: id, revision: seenRevision(), ...fields }));
    const text = state.plan.revision !== before && said(state.plan);
    if (text) tell(`${text}.`);
  });
}

function openDialog(title, ...content) {
  const dialog = byId("dialog");
  const close = button("×", () => dialog.close(), { class: "close", "aria-label": "Close" });
  fill(dialog, element("h2", { id: "dialog-title" }, title), ...content, close);
  dialog.dataset.revision = state.plan?.revision;
  if (!dialog.open) dialog.showModal();
}

function fill(node, ...children) {
  node.replaceChildren();
  return filled(node, {}, children);
}

function labelled(label, control) {
  return element("label", {}, element("span", {}, label), control);
}

/** Each option is a text, or a value and its text. */
function menu(options, chosen, attributes = {}) {
  const pairs = options.map((option) => (Array.isArray(option) ? option : [option, option]));
  const made = element(
    "select",
    attributes,
    pairs.map(([value, text]) => element("option", { value }, text)),
  );
  if (pairs.some(([value]) => value === chosen)) made.value = chosen;
  return made;
}

const bullets = (texts, attributes = {}) =>
  element("ul", { class: "bullets", ...attributes }, texts.map((text) => element("li", {}, text)));

function localTime(iso) {
  const shown = { weekday: "short", day: "numeric", month: "short", hour: "2-digit" };
  return new Date(iso).toLocaleString("en-GB", { ...shown, minute: "2-digit", second: "2-digit" });
}
