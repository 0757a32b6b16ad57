// Turns the pages of the reading room. The page after the one shown is fetched ahead, and no other is kept.
"use strict";

function openViewer(viewer) {
  const sheet = viewer.querySelector(".viewer-sheet");
  const picture = sheet.querySelector("img");
  const note = sheet.querySelector("[role=status]");
  const box = viewer.querySelector("[name=page]");
  const LARGEST_ZOOM = 3;
  const AHEAD_MILLISECONDS = 60000; // after which the server is asked again, as the grant may have ended
  const [place, zoom] = location.hash.slice(1).split(",");
  const state = { page: Math.max(1, parseInt(place, 10) || +viewer.dataset.first), count: +viewer.dataset.knownCount, zoom: /^[0-3]$/.test(zoom) ? +zoom : 1, turn: 0 };
  const strip = viewer.querySelector(".viewer-strip");
  const { before, after } = viewer.dataset; // the items on either side, in the volume
  let toLast = place === "last";
  let ahead = null;
  let wanted = null;
  let busy = false;

  const addressOf = (page) =>
    `${viewer.dataset.pages}${page}/?size=${state.zoom > 1 ? "large" : "normal"}&turn=${state.turn}`;

  async function load(address) {
    try {
      const response = await fetch(address);
      if (response.redirected) return { signedOut: true };
      if (response.ok) return { blob: await response.blob(), count: +response.headers.get("X-Page-Count") };
      if (response.status === 404) return { problem: viewer.dataset.ended, missing: true };
      return { problem: response.status === 409 ? await response.text() : viewer.dataset.failed };
    } catch {
      return { problem: viewer.dataset.failed };
    }
  }

  function say(text) {
    note.textContent = text;
    picture.hidden = Boolean(text);
  }

  function showControls() {
    if (document.activeElement !== box) box.value = state.page;
    sheet.dataset.zoom = state.zoom;
    viewer.querySelector("[data-count]").textContent = state.count || "…";
    viewer.querySelector("[data-do=previous]").disabled = state.page <= 1 && !before;
    viewer.querySelector("[data-do=next]").disabled = !state.count || (state.page >= state.count && !after);
  }

  // A thumbnail is fetched when it comes into view.
  function showStrip() {
    if (!strip.children.length && state.count > 1) {
      const watcher = new IntersectionObserver((entries) => {
        for (const { isIntersecting, target } of entries) {
          clearTimeout(target.timer);
          if (isIntersecting) target.timer = setTimeout(fillThumbnail, 150, target, watcher);
        }
      }, { root: strip });
      for (let page = 1; page <= state.count; page++) {
        const button = Object.assign(document.createElement("button"), { type: "button", textContent: page, value: page, tabIndex: -1 });
        button.dataset.do = "pick";
        watcher.observe(strip.appendChild(button));
      }
      strip.hidden = false;
    }
    const current = strip.children[state.page - 1];
    if (!current) return;
    strip.querySelector("[aria-current]")?.removeAttribute("aria-current");
    current.setAttribute("aria-current", "page");
    current.tabIndex = 0;
    strip.scrollTop = current.offsetTop - (strip.clientHeight - current.offsetHeight) / 2;
  }

  function fillThumbnail(button, watcher) {
    watcher.unobserve(button);
    button.prepend(Object.assign(new Image(), { alt: "", src: `${viewer.dataset.pages}${button.value}/?size=thumbnail` }));
  }

  // One request at a time: a key held down skips pages rather than queueing them.
  async function show() {
    showControls();
    if (busy || wanted === addressOf(state.page)) return;
    const address = (wanted = addressOf(state.page));
    const slow = setTimeout(say, 500, viewer.dataset.loading);
    const isAhead = ahead?.address === address && Date.now() - ahead.at < AHEAD_MILLISECONDS;
    busy = true;
    const answer = await (isAhead ? ahead.answer : load(address));
    busy = false;
    clearTimeout(slow);
    if (answer.signedOut) return location.reload();
    if (answer.missing && !state.count && state.page > 1) state.page = 1; // a link to a page past the end
    if (toLast && answer.count) [state.page, state.count, toLast] = [answer.count, answer.count, false];
    if (address !== addressOf(state.page)) return show();
    if (answer.problem) {
      wanted = ahead = null;
      if (answer.missing) Object.assign(strip, { textContent: "", hidden: true }); // the approval has ended
      return say(answer.problem);
    }
    display(answer);
  }

  function display({ blob, count }) {
    state.count = count;
    URL.revokeObjectURL(picture.src);
    picture.src = URL.createObjectURL(blob);
    picture.alt = viewer.dataset.alt.replace("#", state.page);
    say("");
    sheet.scrollTop = 0;
    showControls();
    showStrip();
    history.replaceState(null, "", `#${state.page}`);
    const next = addressOf(state.page + 1);
    if (state.page < count && ahead?.address !== next) ahead = { address: next, answer: load(next), at: Date.now() };
  }

  const goTo = (page) => (state.page = Math.max(1, Math.min(page, state.count || 1)));
  const leave = (room, page) => location.assign(`${room}#${page},${state.zoom}`);
  const actions = {
    previous: () => (state.page <= 1 && before ? leave(before, "last") : goTo(state.page - 1)),
    next: () => (state.count && state.page >= state.count && after ? leave(after, 1) : goTo(state.page + 1)),
    pick: (button) => goTo(+button.value),
    first: () => goTo(1),
    last: () => goTo(state.count),
    smaller: () => (state.zoom = Math.max(0, state.zoom - 1)),
    larger: () => (state.zoom = Math.min(LARGEST_ZOOM, state.zoom + 1)),
    turn: () => (state.turn = (state.turn + 90) % 360),
    fill: () => (document.fullscreenElement ? document.exitFullscreen() : viewer.requestFullscreen?.()),
    choose: () => box.select(),
  };
  const keys = {
    ArrowLeft: "previous", PageUp: "previous", ArrowRight: "next", PageDown: "next", Home: "first", End: "last",
    "-": "smaller", "+": "larger", "=": "larger", r: "turn", f: "fill", g: "choose",
  };

  viewer.addEventListener("click", (event) => {
    const button = event.target.closest("[data-do]");
    if (!button) return;
    actions[button.dataset.do](button);
    show();
  });
  viewer.querySelector("form").addEventListener("submit", (event) => {
    event.preventDefault();
    goTo(parseInt(box.value.normalize("NFKC"), 10) || state.page);
    sheet.focus();
    show();
  });
  document.addEventListener("keydown", (event) => {
    const action = actions[keys[event.key] ?? keys[event.key.toLowerCase()]];
    const typing = event.target.closest("input, textarea, select");
    const pans = event.key.startsWith("Arrow") && sheet.scrollWidth > sheet.clientWidth;
    if (!action || typing || pans || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
    show();
  });
  if (state.count) goTo(toLast ? state.count : state.page);
  toLast = toLast && !state.count;
  sheet.focus({ preventScroll: true });
  show();
}

document.querySelectorAll("#viewer").forEach(openViewer);
