// The row of buttons under the maps, and the keys that do the same.

const ICON_PATHS = {
  first: "M3 3h2v10H3zM13 3v10L6 8z",
  back: "M10.5 2.5 5 8l5.5 5.5L12 12 8 8l4-4z",
  play: "M4.5 2.5v11L13.5 8z",
  pause: "M4 3h3v10H4zM9 3h3v10H9z",
  next: "M5.5 2.5 11 8l-5.5 5.5L4 12l4-4-4-4z",
  last: "M11 3h2v10h-2zM3 3v10l7-5z",
};
const SPEEDS = [0.25, 0.5, 1, 2, 4];

function icon(name) {
  return svg("svg", { viewBox: "0 0 16 16" }, svg("path", { d: ICON_PATHS[name] }));
}

function iconButton(name, label, click) {
  const attributes = { type: "button", class: name, title: label, "aria-label": label };
  return html("button", { ...attributes, click }, icon(name));
}

class Controls {
  constructor(player) {
    this.player = player;
    this.playButton = iconButton("play", "Play or pause (space)", () =>
      player.playOrPause(),
    );
    const options = SPEEDS.map((value) => html("option", { value }, `${value}×`));
    this.speedMenu = html("select", { "aria-label": "Speed" }, options);
    this.speedMenu.value = 1;
    this.clock = html("output", { class: "clock" });
    this.news = html("span", { class: "news" });
    this.element = html("div", { class: "controls" }, [
      iconButton("first", "Start (Home)", () => player.jump(0)),
      iconButton("back", "Previous event (←)", () => player.stepByEvent(-1)),
      this.playButton,
      iconButton("next", "Next event (→)", () => player.stepByEvent(1)),
      iconButton("last", "End (End)", () => player.jump(player.game.limit)),
      this.speedMenu,
      this.clock,
      this.news,
    ]);
  }

  get speed() {
    return Number(this.speedMenu.value);
  }

  showPlaying(playing) {
    this.playButton.replaceChildren(icon(playing ? "pause" : "play"));
  }

  showTime(text) {
    this.clock.textContent = `t = ${text}`;
  }

  showNews(text) {
    this.news.textContent = text;
    this.news.title = text;
  }

  handleKey(event) {
    const { player } = this;
    const step = (direction) =>
      event.shiftKey ? player.stepBySegment(direction) : player.stepByEvent(direction);
    const actions = {
      " ": () => player.playOrPause(),
      ArrowLeft: () => step(-1),
      ArrowRight: () => step(1),
      Home: () => player.jump(0),
      End: () => player.jump(player.game.limit),
      o: () => player.swapOptimum(),
    };
    const action = actions[event.key];
    if (!action || belongsToBrowser(event)) return;
    event.preventDefault();
    action();
  }
}

/** Whether a key press is a browser's shortcut, or works the control that has focus. */
function belongsToBrowser(event) {
  if (event.ctrlKey || event.metaKey || event.altKey) return true;
  const controls = event.key === " " ? "button, select" : "select";
  return Boolean(event.target.matches?.(controls));
}
