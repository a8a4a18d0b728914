// The cards by keyboard. A group of them is one stop for Tab, and the arrow keys go within it.

const DIRECTIONS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/** The nearest of `others` that lies that way from `from` on screen. */
function neighbour(from, others, [across, down]) {
  const here = from.getBoundingClientRect();
  let [best, least] = [null, Infinity];
  for (const other of others) {
    const there = other.getBoundingClientRect();
    const [x, y] = [there.left - here.left, there.top - here.top];
    const [ahead, aside] = across ? [x * across, y] : [y * down, x];
    const distance = across
      ? ahead + Math.abs(aside)
      : ahead + 100 * Math.max(Math.abs(aside) - 20, 0);
    if (ahead > (across ? 20 : 1) && distance < least) [best, least] = [other, distance];
  }
  return best;
}

function makeStop(group, stop) {
  for (const old of group.querySelectorAll('.stop[tabindex="0"]')) old.tabIndex = -1;
  if (stop) stop.tabIndex = 0;
}

const cardIn = (group, id) =>
  [...group.querySelectorAll(".case")].find((card) => card.dataset.case === id);

/** Draws a group anew. The focus stays with its case, or else within the group. */
function keepingFocus(group, draw) {
  const hadFocus = group.contains(document.activeElement);
  const id = group.querySelector('.case[tabindex="0"]')?.dataset.case;
  const label = hadFocus && document.activeElement.dataset.pins;
  draw();
  const stop = cardIn(group, id) ?? group.querySelector(".stop");
  makeStop(group, stop);
  const pin = [...group.querySelectorAll("[data-pins]")].find((b) => b.dataset.pins === label);
  if (hadFocus) (pin ?? stop)?.focus({ preventScroll: true });
}

function focusCase(id) {
  const found = cardIn(byId("grid"), id) ?? cardIn(byId("queue"), id);
  (found ?? byId("search")).focus();
}

function listenToKeys() {
  for (const group of [byId("grid"), byId("queue")]) {
    group.addEventListener("focusin", ({ target }) => {
      if (target.matches(".stop")) makeStop(group, target);
    });
    group.addEventListener("keydown", (event) => {
      const { target, key } = event;
      if (state.moving || !target.matches(".stop") || event.ctrlKey || event.metaKey) return;
      if (DIRECTIONS[key]) {
        neighbour(target, group.querySelectorAll(".stop"), DIRECTIONS[key])?.focus();
      } else if (key.toLowerCase() === "m" && target.dataset.case) startMove(target.dataset.case);
      else return;
      event.preventDefault();
      event.stopPropagation();
    });
  }
  document.addEventListener("keydown", (event) => {
    const { key, target } = event;
    if (byId("plan").hidden || byId("dialog").open) return;
    const typing = target.matches("input, select");
    if (state.moving) return keyWhileMoving(event);
    if ((event.ctrlKey || event.metaKey) && !typing && ["z", "y"].includes(key.toLowerCase())) {
      byId(event.shiftKey || key === "y" ? "redo" : "undo").click();
    } else if ((event.ctrlKey || event.metaKey) && key.toLowerCase() === "p") {
      byId("print-lists").click();
    } else if (key === "Escape" && state.selected) closeDetails();
    else if (typing || event.ctrlKey || event.metaKey || event.altKey) return;
    else if (key === "/") (closeDetails(), byId("search").select());
    else if (key === "PageUp" || key === "PageDown") turnPage(key === "PageUp" ? -1 : 1);
    else return;
    event.preventDefault();
  });
}
