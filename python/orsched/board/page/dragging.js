// Dragging a card with a mouse, or with a finger after holding it. A finger that moves at once
// scrolls.

const HOLD_MS = 280;
const TURN_PAGE_MS = 600;
const SCROLL_EDGE = 36;

function dragFrom(down) {
  const source = down.target.closest(".case");
  const isTouch = down.pointerType === "touch";
  const listening = new AbortController();
  const listen = (target, name, action) =>
    target.addEventListener(name, action, { signal: listening.signal, passive: false });
  let [at, moving, pager, overPagerSince] = [down, null, null, 0];

  function begin() {
    startMove(source.dataset.case, { dragged: true });
    moving = state.moving;
    if (!moving) return finish();
    byId("ghost").hidden = false;
    follow();
    requestAnimationFrame(eachFrame);
  }

  function follow() {
    const ghost = byId("ghost");
    const x = Math.min(at.clientX + 14, innerWidth - ghost.offsetWidth - 4);
    // A finger would hide what is below it.
    const y = at.clientY + (isTouch ? -ghost.offsetHeight - 36 : 16);
    ghost.style.translate = `${x}px ${y}px`;
    aim(placeAt(at.clientX, at.clientY));
  }

  /** Scrolls near the edges, and turns the page after a rest on its arrows. */
  function eachFrame(time) {
    if (listening.signal.aborted || state.moving !== moving) return;
    const [grid, { clientX: x, clientY: y }] = [byId("grid"), at];
    const { left, right, top, bottom } = grid.getBoundingClientRect();
    const push = (
      value,
      least,
      most,
    ) => (value < least + SCROLL_EDGE ? -10 : value > most - SCROLL_EDGE ? 10 : 0);
    const [across, downwards] = [push(x, left, right), push(y, top, bottom)];
    if (x > left && x < right && y > top && y < bottom && (across || downwards)) {
      grid.scrollBy(across, downwards);
      follow();
    }
    const over = y < top ? document.elementFromPoint(x, y)?.closest("#earlier, #later") : null;
    if (over !== pager) [pager, overPagerSince] = [over, time];
    else if (over && time - overPagerSince > TURN_PAGE_MS) {
      overPagerSince = time;
      turnPage(over.id === "later" ? 1 : -1);
    }
    requestAnimationFrame(eachFrame);
  }

  function finish() {
    clearTimeout(holding);
    listening.abort();
  }

  const holding = isTouch && setTimeout(begin, HOLD_MS);
  // The raw event does not wait for the next frame, so the verdict can be ready by then.
  listen(document, "pointerrawupdate", ({ pointerId, clientX, clientY }) => {
    if (moving && state.moving === moving && pointerId === down.pointerId) {
      aim(placeAt(clientX, clientY));
    }
  });
  listen(document, "pointermove", (event) => {
    if (event.pointerId !== down.pointerId) return;
    at = event;
    const distance = Math.hypot(at.clientX - down.clientX, at.clientY - down.clientY);
    if (moving) return state.moving === moving && follow();
    if (distance > (isTouch ? 10 : 5)) (isTouch ? finish : begin)();
  });
  listen(document, "pointerup", (event) => {
    if (event.pointerId !== down.pointerId) return;
    finish();
    if (!moving) return;
    // The click that ends a drag selects nothing.
    const swallow = (click) => click.stopPropagation();
    addEventListener("click", swallow, true);
    setTimeout(() => removeEventListener("click", swallow, true));
    if (state.moving === moving) drop();
  });
  listen(document, "pointercancel", () => {
    finish();
    if (moving && state.moving === moving) endMove();
  });
  listen(source, "touchmove", (event) => moving && event.preventDefault());
  listen(source, "contextmenu", (event) => isTouch && event.preventDefault());
}

function listenToDragging() {
  byId("plan").addEventListener("pointerdown", (event) => {
    if (event.button === 0 && !state.moving && event.target.closest(".case")) dragFrom(event);
  });
  // Whether a touch may be kept from scrolling is settled before it begins.
  byId("plan").addEventListener("touchmove", () => {}, { passive: false });
}
