// @ts-check
// Today's lists as they run: on the board, with their buttons, and on a theatre's wall, without.

const TODAY_MS = 15000;
const WALL_MS = 5000;
const liveDay = {
  /** The time that it is taken to be, to try a day that is not today. */
  triedAt: "",
  /** Counts the requests, so that a slow answer cannot replace a later one. */
  asked: 0,
  shown: "",
};
/** @type {Record<string, string>} */
const CASE_STATES = { done: "Done", "in room": "In room", "not recorded": "Not recorded" };

async function drawToday() {
  const [panel, turn] = [partOfPage("today"), ++liveDay.asked];
  const day = await askOfPlan("today", { now: liveDay.triedAt }).catch((error) => {
    if (error.status === 400) liveDay.triedAt = "";
    return showFailure(error);
  });
  if (!day || turn !== liveDay.asked || panel.hidden) return;
  if (!day.isOver) drawEmergencies(day.warnings);
  const shown = JSON.stringify([bookedPlan().id, day, liveDay.triedAt]);
  if (shown === liveDay.shown) return;
  liveDay.shown = shown;
  const hadFocus = panel.contains(document.activeElement);
  const row = document.activeElement?.closest("[data-live]")?.getAttribute("data-live");
  const wall = { href: `#wall=${bookedPlan().id}`, target: "_blank" };
  const time = bookingInput("now", "datetime-local", { value: liveDay.triedAt, required: "" });
  const trial = formFor(
    [labelled("Try it as of", time), element("button", {}, "Show")],
    (typed) => {
      liveDay.triedAt = typed.now;
      return drawToday();
    },
  );
  trial.className = "row";
  fill(
    panel,
    element(
      "div",
      { class: "row" },
      element(
        "h2",
        {},
        day.isOver ? "Today is none of this plan's days" : `${day.day}, ${day.time}`,
      ),
      (day.isOver || liveDay.triedAt) && trial,
      element("a", wall, "Open the wall view"),
    ),
    may("planning") &&
      day.hints?.map((/** @type {View} */ own) =>
        element(
          "p",
          { class: "row hint" },
          `${own.text}.`,
          button("Find a theatre", () => openUrgency(own.case)),
        ),
      ),
    theatreColumns(day, true),
  );
  const again = [...panel.querySelectorAll("[data-live]")].find(
    (own) => own.getAttribute("data-live") === row,
  );
  if (hadFocus) (again?.querySelector("button") ?? panel).focus({ preventScroll: true });
}

/** @type {(day: View, hasButtons: boolean) => unknown[]} */
function theatreColumns(day, hasButtons) {
  const byRoom = Map.groupBy(/** @type {View[]} */ (day.lists), (own) => own.room);
  const columns = [...byRoom].map(([room, lists]) => {
    const cases = lists.flatMap((own) => own.cases);
    const isBusy = cases.some((own) => own.state === "in room");
    const sections = lists.map((own) => liveList(own, hasButtons, isBusy));
    return element("section", { "aria-label": room }, element("h3", {}, room), sections);
  });
  const assumed = `Chances assume that durations vary by ${day.assumed}, as no case log says more.`;
  return [
    element("div", { class: "theatres" }, columns),
    !day.isOver && !columns.length && element("p", { class: "empty" }, "No theatre is open today."),
    columns.length > 0 && day.assumed && element("small", {}, assumed),
  ];
}

/** @type {(list: View, hasButtons: boolean, isBusy: boolean) => HTMLElement} */
function liveList(list, hasButtons, isBusy) {
  const offer = () =>
    working(async () => {
      const asked = { theatre: list.room, start: list.start, now: liveDay.triedAt };
      const found = await askOfPlan("remedies", asked);
      const said = `${list.room} closes at ${list.hours.split("–")[1]}, and is expected to finish at ${list.finish}.`;
      showChoices("This list will overrun", [element("p", {}, said)], found);
    });
  const outlook = joined([
    list.finish && `${list.finished ? "Finish" : "Expected finish"} ${list.finish}`,
    list.overrun && `${list.overrun} over`,
    list.chance && `${list.chance} chance of overrunning`,
  ]);
  return element(
    "div",
    { class: "live-list" },
    element("h4", {}, joined([list.open ? list.hours : "Outside the sessions", list.owner])),
    list.away && element("p", { class: "away" }, list.away),
    element("p", { class: list.overrun ? "outlook over" : "outlook" }, outlook || "No cases"),
    list.hasRemedies &&
      hasButtons &&
      may("planning") &&
      button("What can be done?", offer, { class: list.needsRemedy ? "danger" : "" }),
    element(
      "ol",
      {},
      list.cases.map((/** @type {View} */ own) =>
        liveCase(own, hasButtons && may("booking") && !own.other && recordButtons(own, isBusy)),
      ),
    ),
  );
}

/** @type {(own: View, buttons: unknown) => HTMLElement} */
function liveCase(own, buttons) {
  const end = own.state === "done" ? `out at ${own.to}` : `until about ${own.to}`;
  return element(
    "li",
    { class: own.state.replace(" ", "-"), "data-live": own.id },
    element("time", {}, own.from),
    element(
      "div",
      {},
      element("b", {}, `${own.id} ${own.procedure ?? ""}`),
      own.emergency && element("span", { class: "mark alarm" }, "Emergency"),
      CASE_STATES[own.state] && element("span", { class: "mark state" }, CASE_STATES[own.state]),
      own.alerts && element("span", { class: "alerts" }, own.alerts),
      element("small", {}, joined([own.surgeon, !own.emergency && own.priority, end])),
      own.longer && element("small", { class: "over" }, `${own.longer} longer than planned so far`),
    ),
    buttons && element("p", {}, buttons),
  );
}

/** @type {(own: View, isBusy: boolean) => unknown[]} */
function recordButtons({ id, state: standing, entered }, isBusy) {
  const step = entered ? "out" : "in";
  const [label, words] = step === "in" ? ["In room", "came in"] : ["Out", "left"];
  /** @param {View} fields */
  const asked = (fields) => ({ case: id, step, now: liveDay.triedAt, ...fields });
  const earlier = () => {
    /** @param {View} typed */
    const save = (typed) => changeFromDialog("record", asked(typed));
    const steps = [
      ["out", "Left the room"],
      ["in", "Came in, to correct that time"],
    ];
    const fields = {
      ...(standing === "in room" && { "The patient": menu(steps, "out", { name: "step" }) }),
      At: bookingInput("at", "time", { required: "" }),
    };
    const form = formFor(
      [...labelledFields(fields), element("button", { class: "primary" }, "Save")],
      save,
    );
    const takeBack = button("The patient is not in the room", () =>
      working(() => save({ step: "not in" })),
    );
    openDialog(
      `When ${id} ${words}`,
      form,
      standing === "in room" && element("p", { class: "row" }, takeBack),
    );
  };
  const now = button(label, () => change("record", asked({})), {
    "aria-label": `${label}: ${id}`,
    class: step === "out" ? "primary" : "",
  });
  const isPossible = step === "out" || !isBusy;
  return [
    isPossible && (!entered || standing === "in room") && now,
    isPossible && button("Time…", earlier, { "aria-label": `Another time: ${id}` }),
  ];
}

// biome-ignore lint/correctness/noUnusedVariables: main.js calls it.
async function showWall() {
  const [address, wall] = [location.hash, partOfPage("wall")];
  const asked = new URLSearchParams(address.slice(1));
  const [plan, theatre] = [Number(asked.get("wall")), asked.get("theatre")];
  const stale = element("p", { class: "too-late", role: "alert", hidden: "" });
  const content = element("div", {});
  let shown = "";
  fill(wall, stale, content);
  showPage("wall", "Today's lists");
  while (wall.contains(content) && location.hash === address) {
    try {
      // A viewer's screen stays signed in. One that could change the plan must not.
      following.hasNewInput ||= !may("booking");
      const day = await ask("today", { plan });
      stale.hidden = true;
      if (shown !== JSON.stringify(day)) fill(content, wallParts(plan, day, theatre));
      shown = JSON.stringify(day);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      Object.assign(stale, { hidden: false, textContent: `This is out of date. ${error.message}` });
    }
    await pause(WALL_MS);
  }
}

/** @type {(plan: number, day: View, theatre: string | null) => unknown[]} */
function wallParts(plan, day, theatre) {
  /** @type {View[]} */
  const lists = day.lists;
  /** @param {string} [room] */
  const link = (room) => {
    const address = new URLSearchParams({ wall: String(plan), ...(room && { theatre: room }) });
    return element("a", { href: `#${address}` }, room ?? "All theatres");
  };
  const links = theatre ? link() : [...new Set(lists.map((own) => own.room))].map(link);
  const own = lists.filter(({ room }) => !theatre || room === theatre);
  partOfPage("wall").classList.toggle("one-theatre", Boolean(theatre));
  return [
    element(
      "div",
      { class: "row" },
      element("h2", {}, day.isOver ? `Today is none of the days of ${day.name}` : day.day),
      element("nav", { "aria-label": "Theatres" }, links),
      element("time", {}, day.time),
    ),
    day.warnings.map((/** @type {View} */ { text }) => element("p", { class: "too-late" }, text)),
    theatreColumns({ ...day, lists: own }, false),
  ];
}

// biome-ignore lint/correctness/noUnusedVariables: main.js calls it.
function listenToToday() {
  partOfPage("open-emergency").addEventListener("click", () => openChange("emergency"));
  setInterval(() => {
    const isInSight = !partOfPage("plan").hidden && !partOfPage("today").hidden;
    const isTyping = document.activeElement?.matches("#today input");
    if (isInSight && !busy && !document.hidden && !isTyping) drawToday();
  }, TODAY_MS);
}
