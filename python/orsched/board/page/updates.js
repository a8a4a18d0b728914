// @ts-check
// Showing a change quickly. The server sends only what differs from the plan on screen, the page
// draws only the cards that differ, and the figures, which are slow to work out, come afterwards.

/**
 * @typedef {Record<string, any>} View
 * @typedef {{new?: View, gone?: string[]}} Patch
 */

/** @returns {View | null} */
const planOnScreen = () => state.plan;

/**
 * @param {any} part
 * @param {Patch} patch
 */
function patched(part, patch) {
  if (!patch.new) return part;
  const copy = Object.assign(Array.isArray(part) ? [] : Object.create(null), part, patch.new);
  for (const key of patch.gone ?? []) delete copy[key];
  return copy;
}

/**
 * For an action that answers with a plan. That plan's `awaited` parts are still those of the one
 * before, until `completePlan` has fetched them.
 * @param {string} action
 * @param {object} fields
 * @returns {Promise<View>}
 */
// biome-ignore lint/correctness/noUnusedVariables: state.js calls it.
async function askForPlan(action, fields) {
  const held = planOnScreen() ?? {};
  return withHeldParts(held, await ask(action, { ...fields, holds: held.stamp ?? null }));
}

/** @type {(held: View, answer: View) => View} */
function withHeldParts(held, { patches = {}, ...plan }) {
  for (const name of plan.awaited ?? []) plan[name] = held[name];
  for (const [name, patch] of Object.entries(patches)) plan[name] = patched(held[name], patch);
  return plan;
}

// On a shared board, a page asks for the figures only so often.
const FIGURES_MS = 2000;
let figuresAskedAt = 0;

/**
 * It holds nothing up, and gives way to any later plan.
 * @param {View} plan
 * @returns {Promise<void>}
 */
// biome-ignore lint/correctness/noUnusedVariables: main.js calls it.
async function completePlan(plan) {
  const tiles = /** @type {HTMLElement} */ (byId("figures"));
  tiles.ariaBusy = plan.awaited ? "true" : null;
  if (!plan.awaited) return;
  // The change is painted first, or the two would compete for the processor.
  await new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)));
  if (signedIn) await pause(figuresAskedAt + FIGURES_MS - Date.now());
  if (planOnScreen() !== plan) return;
  try {
    figuresAskedAt = Date.now();
    const { lagging, ...parts } = await ask("figures", { plan: plan.id, revision: plan.revision });
    if (planOnScreen() !== plan) return;
    Object.assign(plan, parts);
    drawFigures();
    drawAlerts();
    if (lagging) return completePlan(plan);
    delete plan.awaited;
    tiles.ariaBusy = null;
  } catch (error) {
    if (planOnScreen() !== plan) return;
    const isOutOfDate = error instanceof Refusal && error.status === 409;
    await (isOutOfDate ? catchUp().catch(showFailure) : showFailure(error));
  }
}

const TABLE_PARTS = "table, thead, tbody, tfoot, tr";
// Their clicks are handled by the page as a whole, so two that look alike also act alike.
const CARD_HOLDERS = "td:has(> .list), li:has(> .case)";

/**
 * As `fill`, but cards that are on screen already stay, so that they need no new layout.
 * @param {Element} parent
 * @param {Element[]} children
 */
// biome-ignore lint/correctness/noUnusedVariables: grid.js calls it.
function refill(parent, children) {
  const old = [...parent.children];
  if (old.length !== children.length) return parent.replaceChildren(...children);
  children.forEach((child, n) => {
    if (child.matches(TABLE_PARTS) && old[n].cloneNode().isEqualNode(child.cloneNode())) {
      refill(old[n], [...child.children]);
    } else if (!(child.matches(CARD_HOLDERS) && old[n].isEqualNode(child))) {
      old[n].replaceWith(child);
    }
  });
}
