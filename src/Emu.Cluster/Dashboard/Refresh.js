// Fetches the page again, and renews the parts marked data-live. The node makes all the markup.
const stale = document.getElementById("stale");

function renew(page) {
  for (const part of document.querySelectorAll("[data-live]")) {
    const fresh = page.getElementById(part.id);
    const isSelected = !getSelection().isCollapsed && getSelection().containsNode(part, true);
    if (!fresh) {
      location.reload();
    } else if (!isSelected && !fresh.isEqualNode(part)) {
      part.replaceChildren(...fresh.childNodes);
    }
  }
}

function refresh() {
  const request = Object.assign(new XMLHttpRequest(), { responseType: "document", timeout: 10000 });
  request.onloadend = () => {
    stale.hidden = request.status === 200 || request.status === 404;
    if (stale.hidden && request.response) {
      renew(request.response);
    }
    later();
  };
  request.open("GET", location.href);
  request.send();
}

// A hidden tab draws no frames, and so asks for nothing.
const later = () => setTimeout(() => requestAnimationFrame(refresh), 1500);
later();
