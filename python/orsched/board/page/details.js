// The selected case or list, with what can be done to it. A waiting case shows its best slots.

function pinButton(ids, what, noun) {
  const pinned = ids.every((id) => state.plan.placed[id].pinned);
  const toggle = () => change("pin", { cases: ids, what, pinned: !pinned });
  const verb = pinned ? "Unpin" : "Pin";
  const made = button(`${verb} ${noun}`, toggle, { class: "pin-button", "data-pins": what });
  made.disabled = isPreview();
  return may("booking") && !ids.some((id) => state.cases.get(id).other) && made;
}

function select(selected, { focus = true } = {}) {
  state.selected = selected;
  for (const old of document.querySelectorAll(".selected")) old.classList.remove("selected");
  const shown = selected?.id === undefined
    ? [listElement(selected?.session)]
    : [byId("grid"), byId("queue")].map((group) => cardIn(group, selected.id));
  for (const each of shown) each?.classList.add("selected");
  drawDetails();
  if (selected && focus) byId("details").focus({ preventScroll: true });
}

function closeDetails() {
  const [was, hadFocus] = [state.selected, byId("details").contains(document.activeElement)];
  select(null);
  if (hadFocus && was.id !== undefined) focusCase(was.id);
  else if (hadFocus) listElement(was.session)?.querySelector("button").focus();
}

/** What is covered must not take the focus. */
function coverSide() {
  const panels = ["waiting", "proposal", "details", "mover"].map(byId);
  const top = panels.findLast((panel) => !panel.hidden);
  for (const panel of panels) panel.inert = panel !== top && !state.moving?.dragged;
}

function factList(facts) {
  const given = Object.entries(facts).filter(([, value]) => value);
  return element(
    "dl",
    { class: "facts" },
    given.flatMap(([name, value]) => [element("dt", {}, name), element("dd", {}, value)]),
  );
}

function listDetails(index) {
  const session = state.plan.sessions[index];
  const { name, date } = dayOf(session);
  const what = `${session.room}, ${name}`;
  const close = () =>
    openChange("closure", { theatre: session.room, date, from: session.from, to: session.to });
  return [
    element("h2", {}, what),
    factList({
      Open: session.open ? session.hours : "Not at this time",
      "Reserved for": session.owner,
      Away: session.away,
      Kind: session.kind,
      Surgeons: surgeonsIn(session).join(", "),
      Booked: session.open && `${percent(session.fill)}, with ${lasting(session.free)} free`,
      "Held back": session.held && `${lasting(session.held)}, for urgent cases`,
      "Chance of overrun": session.chance,
      "Likely finish": session.finish,
    }),
    !isPreview() && may("booking") && element(
      "p",
      { class: "row" },
      session.cases.length > 0 && pinButton(session.cases, `the list in ${what}`, "list"),
      session.open && !session.over && button("Who could fill it", () => working(() => openGap(session))),
      session.open && may("planning") && button("Close this session", close),
      session.open && !session.over && may("planning") && handOverButtons(index),
    ),
  ];
}

function slotEntry(slot, action) {
  const revision = seenRevision();
  const shifted = Object.keys(slot.shifted).length;
  const about = [
    slot.surgeon,
    slot.displaced.length > 0 && `in place of ${slot.displaced.join(" and ")}`,
    shifted > 0 && `${counted(shifted, "other case")} at a new time`,
    netText(slot.cost),
  ];
  const book = async () => {
    await change(action, { case: slot.case, session: slot.session, position: slot.position, revision });
    if (state.sessionOf.has(slot.case)) revealSession(state.sessionOf.get(slot.case));
  };
  return element(
    "li",
    {},
    element("span", {}, element("b", {}, slot.where), element("small", {}, joined(about))),
    button("Put here", book, { "aria-label": `Put in ${slot.where}` }),
  );
}

function slotList({ slots, reason, givingWay }) {
  const list = (found, action) =>
    element("ol", { class: "slots" }, found.map((slot) => slotEntry(slot, action)));
  if (slots.length) return [element("h3", {}, "Best slots"), list(slots, "move")];
  return [
    element("h3", {}, "No free slot"),
    element("p", {}, `${reason}.`),
    givingWay.length > 0 &&
    [element("h3", {}, "Who would have to give way"), list(givingWay, "give_way")],
  ].flat();
}

function caseDetails(id) {
  const [facts, placed] = [state.cases.get(id), state.plan.placed[id]];
  if (facts.other) {
    const about = element("p", {}, "This case is of a specialty that your role does not cover.");
    return [element("h2", {}, id), about, null, null];
  }
  const mayChange = !isPreview() && may("booking");
  const [booking, more, slots] = [
    element("div", { id: "booking" }),
    element("div", {}),
    element("div", { id: "slots", "aria-live": "polite" }),
  ];
  askOfPlan("case", { case: id, preview: isPreview() }).then((found) => {
    const stops = found.path.map(({ room, when }) =>
      element("li", {}, element("b", {}, room), element("small", {}, when))
    );
    if (state.cases.has(id)) fill(booking, bookingDetails(id, found.booking));
    fill(
      more,
      factList(found.facts),
      found.needsBay && mayChange &&
        element("p", { class: "row" }, button("Change bay", () => chooseBay(id).catch(showFailure))),
      found.breaks.length > 0 && bullets(found.breaks, { class: "bullets breaks" }),
      stops.length > 0 && element("ol", { class: "path" }, stops),
    );
  }, showFailure);
  if (!placed && !facts.bookedFor && mayChange) {
    askOfPlan("slots", { case: id }).then((found) => fill(slots, slotList(found)), showFailure);
  }
  return [
    element("h2", {}, id),
    element("p", {}, facts.procedure, " ", marksOf(facts)),
    mayChange && element(
      "p",
      { class: "row" },
      !placed?.begun && button(placed ? "Move" : "Choose a place", () => startMove(id)),
      placed && pinButton([id], id, "case"),
      placed && button("Take out", () => startMove(id, { to: null })),
      may("planning") && button("Edit", () => openEdit(id)),
      may("planning") && state.plan.timesOfDay && !placed?.inRoom && !placed?.done &&
        button(facts.startBy ? "Find a theatre" : "Make it an emergency", () => openUrgency(id)),
      !facts.bookedFor && may("planning") &&
        button("Cancel case", () => openChange("cancellation", { case: id })),
    ),
    booking,
    factList({
      Specialty: facts.specialty,
      Surgeon: surgeonsOf(facts),
      Duration: lasting(facts.minutes),
      Priority: facts.priority,
      Due: facts.due,
      "List order": facts.order && `${capitalised(facts.order)} on the list`,
      Alerts: facts.alerts,
      Exception: exceptionsOf(id),
    }),
    more,
    slots,
  ];
}

function drawDetails() {
  const [panel, { selected }] = [byId("details"), state];
  const hadFocus = panel.contains(document.activeElement);
  panel.hidden = !selected;
  if (selected) {
    const close = button("×", closeDetails, { class: "close", "aria-label": "Close the details" });
    const isList = selected.id === undefined;
    const parts = isList ? listDetails(selected.session) : caseDetails(selected.id);
    const second = isList ? [] : parts.splice(-2);
    fill(panel, element("div", {}, parts), element("div", { class: "second" }, second), close);
  }
  coverSide();
  if (selected && hadFocus) panel.focus({ preventScroll: true });
}

function listenToCards() {
  byId("plan").addEventListener("click", ({ target }) => {
    if (state.moving) return;
    const id = target.closest(".case")?.dataset.case;
    const session = target.closest(".list-head")?.parentElement.dataset.session;
    if (session !== undefined) select({ session: Number(session) });
    if (id === undefined) return;
    if (byId("queue").contains(target) && state.sessionOf.has(id)) {
      revealSession(state.sessionOf.get(id));
    }
    select({ id });
  });
}
