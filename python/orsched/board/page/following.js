// @ts-check
// Showing what others do, without disturbing what the user is in the middle of.

// Between two updates, so that a busy office does not keep the server and the page drawing.
const PAUSE_MS = 350;
const RETRY_MS = 2000;
const following = {
  hasNewInput: true,
  isRefreshingOffice: false,
  /** @type {AbortController | null} */
  asking: null,
};

/** @param {number} ms */
const pause = (ms) => new Promise((over) => setTimeout(over, ms));

/** Only a request after a key or a click keeps the session alive. */
/** @param {string} path */
// biome-ignore lint/correctness/noUnusedVariables: state.js calls it.
function markedIfIdle(path) {
  const isActive = following.hasNewInput || path.includes("?");
  following.hasNewInput = false;
  return isActive ? path : `${path}?idle`;
}

const theDialog = () => /** @type {HTMLDialogElement} */ (byId("dialog"));
/** @param {string} id */
const partOfPage = (id) => /** @type {HTMLElement} */ (byId(id));

/** That of the plan when the user began what they are doing, so that later changes are noticed. */
// biome-ignore lint/correctness/noUnusedVariables: state.js calls it.
function seenRevision() {
  const ofDialog = theDialog().open ? Number(theDialog().dataset.revision) : undefined;
  return /** @type {View | null} */ (state.moving)?.revision ?? ofDialog ?? bookedPlan().revision;
}

/** A hidden tab does not ask, as a browser has only a few connections for one server. */
// biome-ignore lint/correctness/noUnusedVariables: team.js calls it.
async function followOthers() {
  for (const name of ["keydown", "pointerdown", "wheel"]) {
    addEventListener(name, () => (following.hasNewInput = true), true);
  }
  let mark = null;
  for (;;) {
    await pause(PAUSE_MS);
    if (document.hidden || busy) continue;
    const shown = planInSight();
    try {
      following.asking = new AbortController();
      const fields = JSON.stringify({ mark, plan: shown?.id, holds: shown?.stamp ?? null });
      const answer = await send("changes", "POST", fields, following.asking.signal);
      partOfPage("connection").hidden = true;
      const isStillShown = shown === planInSight() && !busy;
      mark = isStillShown ? answer.mark : null;
      if (isStillShown) await showNews(shown, answer);
    } catch (error) {
      mark = null;
      if (following.asking?.signal.aborted) continue;
      if (!(error instanceof Refusal) || error.status === 410) await showFailure(error);
      else partOfPage("connection").hidden = false;
      await pause(RETRY_MS);
    }
  }
}

/** The stored plan, unless another page, a proposal or the user's own search is shown. */
const planInSight = () => (partOfPage("plan").hidden || isPreview() ? null : bookedPlan());

/** What was asked for is no longer what is on screen. */
// biome-ignore lint/correctness/noUnusedVariables: main.js calls it.
const followAnew = () => following.asking?.abort();

/** @type {(shown: View | null, answer: View) => Promise<void>} */
async function showNews(shown, answer) {
  drawNotices(answer);
  if (!shown) return partOfPage("home").hidden ? undefined : drawStoredPlans(await ask("plans"));
  const plan = withHeldParts(shown, answer);
  if (plan.stamp === shown.stamp && plan.revision === shown.revision && !plan.search) {
    Object.assign(shown, { planner: plan.planner, notices: plan.notices });
    return drawActions();
  }
  /** @param {View} own */
  const lists = (own) =>
    own.sessions.map((/** @type {View} */ { room, day, hours }) => [room, day, hours]).join();
  if (plan.search || lists(plan) !== lists(shown)) {
    if (state.moving) tell("The lists have changed, so the move was not made.");
    if (/** @type {View | null} */ (state.selected)?.session !== undefined) state.selected = null;
    return showPlan(plan);
  }
  showUpdate(shown, plan);
}

/** Unlike `showPlan`, it leaves a move, an open menu and details that still hold. */
/** @type {(before: View, plan: View) => void} */
function showUpdate(before, plan) {
  const [wasSelected, oldCases] = [selectionIn(before), state.cases];
  takePlan(plan);
  for (const draw of [drawActions, drawAlerts, drawQueue]) draw();
  if (state.view in OFFICE_VIEWS) followInOffice(oldCases, before);
  else drawGrid();
  if (selectionIn(plan) !== wasSelected && !state.moving) drawDetails();
  if (state.moving) judgeAgain();
  completePlan(plan);
}

/** @param {View} plan */
function selectionIn(plan) {
  const { id, session } = /** @type {View | null} */ (state.selected) ?? {};
  const list = plan.sessions[session ?? /** @type {View} */ (state).sessionOf.get(id)];
  const { text: _, place: __, ...facts } = state.cases.get(id) ?? {};
  return JSON.stringify([facts, plan.placed[id], list]);
}

function judgeAgain() {
  const moving = /** @type {View} */ (/** @type {unknown} */ (state.moving));
  const { to } = moving;
  moving.verdicts.clear();
  delete moving.to;
  aim(to);
}

/**
 * A row must not move from under the pointer, or a click would book another patient. So the rows of
 * the cases that have changed are only marked, until the pointer rests elsewhere.
 * @type {(oldCases: Map<string, View>, before: View) => void}
 */
function followInOffice(oldCases, before) {
  const panel = partOfPage("office");
  /** @type {(cases: Map<string, View>, plan: View, id: string) => string} */
  const standing = (cases, plan, id) => {
    const { state: own, bookedFor, untold, unfit, unassessed } = cases.get(id) ?? {};
    return JSON.stringify([own, bookedFor, untold, unfit, unassessed, id in plan.placed]);
  };
  for (const each of panel.querySelectorAll("[data-task]")) {
    const id = each.getAttribute("data-task") ?? "";
    if (standing(oldCases, before, id) === standing(state.cases, bookedPlan(), id)) continue;
    each.classList.add("changed");
    each.querySelector(".steps")?.replaceChildren("Changed by somebody else");
  }
  refreshOffice(0);
}

/** @param {number} ms */
function refreshOffice(ms) {
  if (following.isRefreshingOffice) return;
  following.isRefreshingOffice = true;
  setTimeout(async () => {
    const isInSight = !partOfPage("plan").hidden && state.view in OFFICE_VIEWS;
    const isDone = !isInSight || (!isUsingOffice() && (await drawOffice({ follows: true })));
    following.isRefreshingOffice = false;
    if (!isDone) refreshOffice(PAUSE_MS * 2);
  }, ms);
}

const isUsingOffice = () =>
  busy ||
  partOfPage("office").inert ||
  theDialog().open ||
  Boolean(partOfPage("office").querySelector("section:hover, :focus-visible"));
