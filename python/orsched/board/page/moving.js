// A case on its way to another place: where it fits, and what the place under it would do. Dragging,
// tapping and the keyboard all steer this one move.

function netText(cost) {
  const amount = Math.abs(cost).toLocaleString("en");
  return cost ? `${cost < 0 ? "better" : "worse"} by ${amount}` : "as good as now";
}

const othersIn = (index) => state.plan.sessions[index].cases.filter((id) => id !== state.moving.id);

/** `to` is `{session, position}`, or null for the waiting list. */
async function startMove(id, { dragged = false, to } = {}) {
  if (busy || !may("booking") || state.cases.get(id).other) return;
  if (isPreview()) {
    const first = state.plan.search ? "Stop the search" : "Accept or discard the proposed change";
    return tell(`${first} before you move a case.`);
  }
  const own = state.sessionOf.get(id);
  const moving = state.moving = { id, dragged, fits: null, verdicts: new Map() };
  moving.revision = state.plan.revision;
  byId("mover-title").textContent = `Moving ${id}`;
  byId("mover").hidden = false;
  byId("message").hidden = true;
  byId("move-reason").value = "";
  byId("to-waiting").hidden = own === undefined;
  showMoverControls();
  if (!["Week", "Day"].includes(state.view)) {
    state.view = "Week";
    drawGrid();
  }
  const here = own === undefined
    ? undefined
    : { session: own, position: state.plan.sessions[own].cases.indexOf(id) };
  aim(to === undefined && !dragged ? here : to);
  try {
    const begun = state.plan.placed[id]?.begun;
    const places = begun ? [] : await askOfPlan("places", { case: id });
    moving.fits = Map.groupBy(places, ([session]) => session);
  } catch (error) {
    endMove();
    return showFailure(error);
  }
  if (state.moving !== moving) return;
  drawToolbar(periodInSight());
  lightUp();
  if (moving.to === undefined && !moving.dragged) nextFit();
  drawVerdict();
}

function showMoverControls() {
  const { dragged } = state.moving;
  byId("mover").classList.toggle("dragged", dragged);
  coverSide();
  if (!dragged) byId("mover").focus({ preventScroll: true });
}

function endMove() {
  if (!state.moving) return;
  const [{ id }, hadFocus] = [state.moving, byId("mover").contains(document.activeElement)];
  state.moving = null;
  byId("mover").hidden = byId("ghost").hidden = true;
  coverSide();
  drawToolbar(periodInSight());
  lightUp();
  if (hadFocus && state.selected) byId("details").focus();
  else if (hadFocus) focusCase(id);
}

/** Marks the lists in which the case fits, and the case itself. */
function lightUp() {
  const { id, fits } = state.moving ?? {};
  byId("plan").classList.toggle("moving", Boolean(fits));
  for (const list of byId("grid").querySelectorAll("[data-session]")) {
    list.classList.toggle("fits", Boolean(fits?.has(Number(list.dataset.session))));
  }
  for (const card of byId("plan").querySelectorAll(".case")) {
    card.classList.toggle("lifted", card.dataset.case === id);
  }
  markAim();
}

/** The line at which the case would go in, and its neighbours' new times. */
function markAim() {
  for (const old of byId("plan").querySelectorAll(".aimed, .at-end, .before, .shifted")) {
    if (old.matches(".shifted")) {
      old.textContent = state.plan.placed[old.closest(".case").dataset.case].from;
    }
    old.classList.remove("aimed", "at-end", "before", "shifted", "refused");
  }
  const { to, verdict } = state.moving ?? {};
  if (to === null) byId("to-waiting").classList.add("aimed");
  const list = to && listElement(to.session);
  if (list) {
    const next = cardIn(list, othersIn(to.session)[to.position]);
    list.classList.add("aimed");
    list.classList.toggle("refused", verdict?.breaks.length > 0);
    (next ?? list.lastElementChild).classList.add(next ? "before" : "at-end");
  }
  for (const [id, time] of Object.entries(verdict?.shifted ?? {})) {
    const shown = cardIn(byId("grid"), id)?.querySelector("time");
    if (shown && shown.textContent !== time) {
      Object.assign(shown, { textContent: time, className: "shifted" });
    }
  }
}

/** `to` is undefined where the case cannot be dropped. Resolves when the verdict is shown. */
async function aim(to) {
  const { moving } = state;
  const key = JSON.stringify(to);
  if (moving.key === key && "to" in moving) return moving.verdicts.get(key);
  Object.assign(moving, { to, key, verdict: null });
  if (to === undefined) return markAim(), drawVerdict();
  // The verdict is mostly there within a frame, and painting before it would only delay it.
  const slow = setTimeout(markAim, 30);
  if (!moving.verdicts.has(key)) {
    const asked = askOfPlan("judge", { case: moving.id, ...to }).catch((error) => {
      if (error.status !== 400) showFailure(error);
      return { breaks: [error.message], impossible: true };
    });
    moving.verdicts.set(key, asked);
  }
  const verdict = await moving.verdicts.get(key);
  clearTimeout(slow);
  if (state.moving === moving && moving.key === key) {
    moving.verdict = verdict;
    markAim();
    drawVerdict();
  }
  return verdict;
}

function verdictLines({ verdict, fits }) {
  if (!verdict) {
    const lists = fits &&
      (fits.size ? `It fits ${counted(fits.size, "list")}.` : "It fits no list as they stand.");
    return [element("p", {}, "Choose a place. ", lists)];
  }
  const { where, effects, breaks, shifted, unchanged, impossible, cost } = verdict;
  if (impossible) return [bullets(breaks, { class: "bullets breaks" })];
  if (unchanged) return [element("h3", {}, where), element("p", {}, "This is where it is now.")];
  const lines = effects.map(({ text, cost }) =>
    element(
      "li",
      { class: cost < 0 ? "better" : cost > 0 ? "worse" : "" },
      element("span", {}, text),
      cost !== null &&
        element(
          "b",
          {},
          `${cost > 0 ? "+" : cost < 0 ? "−" : ""}${Math.abs(cost).toLocaleString("en")}`,
        ),
    )
  );
  const moved = Object.entries(shifted).map(([id, time]) => `${id} at ${time}`);
  return [
    element("h3", {}, capitalised(where)),
    breaks.length
      ? [
        element("p", { class: "outcome refused" }, "This breaks a rule"),
        bullets(breaks.slice(0, 4), { class: "bullets breaks" }),
      ]
      : element("p", { class: "outcome" }, `It fits, and the plan is ${netText(cost)}`),
    element("ul", { class: "effects" }, lines),
    moved.length > 0 && element("small", {}, `New times: ${moved.join(", ")}`),
  ].flat();
}

function drawVerdict() {
  const { id, verdict, fits, dragged } = state.moving;
  fill(byId("verdict"), verdictLines(state.moving));
  const refused = verdict?.breaks.length > 0;
  byId("drop").disabled = !verdict || verdict.impossible || verdict.unchanged;
  byId("drop").textContent = refused ? "Move anyway" : "Move here";
  byId("move-reason").hidden = !(refused && verdict.needsReason);
  byId("drop").className = refused ? "danger" : "primary";
  byId("next-fit").disabled = !fits?.size;
  if (!dragged) return refused && !verdict.impossible && offerExchange(state.moving);
  const said = refused
    ? verdict.breaks[0]
    : verdict && !verdict.unchanged && `Fits: ${netText(verdict.cost)}`;
  fill(byId("ghost"), element("b", {}, id), said && element("small", {}, said));
  byId("ghost").className = refused ? "refused" : "";
}

/** Most lists are full, so the usual way in is for another case to leave. */
async function offerExchange({ id, to, key }) {
  const found = to &&
    await askOfPlan("instead", { case: id, session: to.session }).catch(showFailure);
  if (!found || state.moving?.key !== key || byId("verdict").querySelector(".slots")) return;
  const offer = element("ol", { class: "slots" }, slotEntry(found, "give_way"));
  byId("verdict").append(element("h3", {}, "Or let others give way"), offer);
}

/** The cheapest list first, each at its best position. */
function nextFit() {
  const { fits, to } = state.moving;
  const lists = [...fits?.keys() ?? []];
  const next = lists[(lists.indexOf(state.moving.offered ? to?.session : null) + 1) % lists.length];
  if (next === undefined) return;
  state.moving.offered = true;
  revealSession(next);
  aim({ session: next, position: fits.get(next)[0][1] });
}

/** A move that breaks a rule is made only from its own button. */
async function drop({ anyway = false } = {}) {
  const { moving } = state;
  const { id, to } = moving;
  const verdict = await aim(to);
  if (state.moving !== moving) return;
  if (!verdict || verdict.unchanged) return endMove();
  if (verdict.breaks.length && (!anyway || verdict.impossible)) {
    moving.dragged = false;
    byId("ghost").hidden = true;
    drawVerdict();
    return showMoverControls();
  }
  const reason = verdict.needsReason ? byId("move-reason").value.trim() : undefined;
  if (reason === "") {
    tell("Give the reason first. The exception then stays, and is listed with it.", { failed: true });
    return byId("move-reason").focus();
  }
  const byKeys = byId("mover").contains(document.activeElement);
  state.selected = null;
  await change("move", { case: id, ...to, anyway, reason });
  endMove();
  if (byKeys) focusCase(id);
}

function step(key) {
  const { to } = state.moving;
  const lists = byId("grid").querySelectorAll("[data-session]");
  const [from, down] = [to && listElement(to.session), DIRECTIONS[key][1]];
  const position = to?.position + down;
  if (from && down && position >= 0 && position <= othersIn(to.session).length) {
    return aim({ session: to.session, position });
  }
  const next = from ? neighbour(from, lists, DIRECTIONS[key]) : lists[0];
  if (!next) return;
  const session = Number(next.dataset.session);
  const last = othersIn(session).length;
  const best = state.moving.fits?.get(session)?.[0][1];
  next.scrollIntoView({ block: "nearest", inline: "nearest" });
  aim({ session, position: down ? (down > 0 ? 0 : last) : best ?? last });
}

function keyWhileMoving(event) {
  const { key, target } = event;
  if (key === "Escape") endMove();
  else if (target.id === "move-reason") return key === "Enter" && drop({ anyway: true });
  else if (key === "PageUp" || key === "PageDown") turnPage(key === "PageUp" ? -1 : 1);
  else if (target.matches("select") || event.ctrlKey || event.metaKey || event.altKey) return;
  else if (DIRECTIONS[key]) step(key);
  else if (key.toLowerCase() === "n") nextFit();
  else if (["Delete", "Backspace"].includes(key) && !byId("to-waiting").hidden) aim(null);
  else if (key === "Enter" && !target.matches("button, a")) drop();
  else return;
  event.preventDefault();
}

/** The place at a point of the page, as `aim` takes it. */
function placeAt(x, y) {
  const under = document.elementFromPoint(x, y);
  if (under?.closest("#side")) return byId("to-waiting").hidden ? undefined : null;
  const list = under?.closest("[data-session]");
  if (!list) return undefined;
  const above = [...list.querySelectorAll(".case:not(.lifted)")].filter((card) => {
    const { top, height } = card.getBoundingClientRect();
    return top + height / 2 < y && card.dataset.case !== state.moving.id;
  });
  return { session: Number(list.dataset.session), position: above.length };
}

function listenToMover() {
  byId("drop").addEventListener("click", () => drop({ anyway: true }));
  byId("next-fit").addEventListener("click", nextFit);
  byId("cancel-move").addEventListener("click", endMove);
  byId("to-waiting").addEventListener("click", () => aim(null));
  byId("grid").addEventListener("click", (event) => {
    const to = state.moving && !state.moving.dragged && placeAt(event.clientX, event.clientY);
    if (!to) return;
    aim(to);
    byId("mover").focus({ preventScroll: true });
  });
}
