// A case's card, and a list with its cards.

const CHANGE_MARKS = { added: "New", moved: "Moved", unscheduled: "Dropped" };

const surgeonsOf = (facts) => state.plan.placed[facts.id]?.surgeon ?? facts.surgeons.join(" or ");

function marksOf(facts) {
  const placed = state.plan.placed[facts.id];
  const change = CHANGE_MARKS[state.plan.proposal?.kinds[facts.id]];
  return [
    placed?.broken && ["Breaks a rule", "alarm"],
    facts.startBy && ["Emergency", "alarm"],
    placed?.exception && ["Exception", "late"],
    change && [change, "change"],
    ...bookingMarks(facts, Boolean(placed)),
    placed?.begun && facts.state !== "done" &&
    [placed.inRoom ? "In room" : placed.done ? "Done" : "Begun", ""],
    placed?.pinned && ["Pinned", "pin"],
    facts.mandatory && ["Mandatory", placed ? "" : "alarm"],
    placed?.late && ["Past due", "late"],
    !placed && facts.overdue && ["Overdue", "late"],
  ].filter(Boolean).map(([text, kind]) => element("span", { class: `mark ${kind}` }, text));
}

const cardFacts = (facts) =>
  joined([state.plan.priorities.length > 1 && !facts.startBy && facts.priority, lasting(facts.minutes)]);

/** `more` is a last line. Only one card of a group is in the order of the Tab key. */
function card(id, more) {
  const [facts, placed] = [state.cases.get(id), state.plan.placed[id]];
  const made = element(
    "button",
    { type: "button", class: "case stop", tabindex: -1, "data-case": id },
    element(
      "span",
      { class: "line" },
      placed && element("time", {}, placed.from),
      element("b", {}, id),
      element("span", { class: "procedure" }, facts.procedure ?? facts.specialty ?? ""),
      placed?.bay && element("span", { class: "in-bay" }, placed.bay),
      marksOf(facts),
    ),
    facts.shown && element("span", { class: "shown" }, joined(facts.shown)),
    placed && !facts.other && element("span", { class: "about" }, cardFacts(facts)),
    facts.alerts && element("span", { class: "alerts" }, facts.alerts),
    more && element("small", {}, more),
  );
  made.title = joined([facts.procedure, surgeonsOf(facts), lasting(facts.minutes), facts.priority]);
  made.style.setProperty("--hue", state.plan.colours[facts.specialty] ?? "#3f5366");
  made.classList.toggle("selected", state.selected?.id === id);
  if (facts.other) made.classList.add("other");
  return made;
}

function breakAfter(id) {
  const { afterwards } = state.plan.placed[id];
  return afterwards && element("small", { class: "rest" }, afterwards);
}

function surgeonsIn(session) {
  return [...new Set(session.cases.map((id) => state.plan.placed[id].surgeon).filter(Boolean))];
}

function riskOf(session) {
  if (session.chance === undefined) return null;
  const attributes = { class: session.atRisk ? "risk high" : "risk", title: "Chance of overrun" };
  return [", ", element("span", attributes, `${session.chance} risk`)];
}

/** `long` cards have a second line, where a whole day has the width. */
function listBox(index, { long = false } = {}) {
  const session = state.plan.sessions[index];
  const surgeons = surgeonsIn(session);
  const guests = surgeons.filter((name) => session.surgeon && name !== session.surgeon);
  const bar = element("span", { class: "fill" });
  bar.style.setProperty("--fill", percent(Math.min(session.fill, 1)));
  const head = element(
    "button",
    { type: "button", class: "list-head stop", tabindex: -1 },
    element(
      "b",
      {},
      session.surgeon || surgeons.join(", ") || session.owner ||
        (session.cases.length ? "No surgeon" : "Free"),
    ),
    guests.length > 0 && element("span", { class: "kind" }, `with ${guests.join(", ")}`),
    session.away && element("span", { class: "kind away" }, session.away),
    element(
      "small",
      {},
      element("span", {}, session.open ? session.hours : "Closed"),
      session.open && element("span", {}, `${percent(session.fill)} full`, riskOf(session)),
    ),
    session.kind && element("span", { class: "kind" }, session.kind),
    session.held && element("span", { class: "kind" }, `${lasting(session.held)} held for urgent`),
    session.open && bar,
  );
  const cards = session.cases.map((id) => {
    const [facts, placed] = [state.cases.get(id), state.plan.placed[id]];
    const surgeon = (long || guests.includes(placed.surgeon)) && placed.surgeon;
    const more = joined([long && placed.to && `until ${placed.to}`, surgeon]);
    return element("li", {}, card(id, more), breakAfter(id));
  });
  const box = element(
    "div",
    { class: "list", "data-session": index },
    head,
    element("ol", {}, cards),
  );
  box.classList.toggle("closed", !session.open || session.over);
  box.classList.toggle("selected", state.selected?.session === index);
  return box;
}
