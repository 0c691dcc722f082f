/* What a browser can add to the public pages. Only the map and "Use my location" need it. Old phones must parse it. */
(function () {
  "use strict";

  function each(selector, action) {
    Array.prototype.forEach.call(document.querySelectorAll(selector), action);
  }

  function element(name, properties) {
    var made = document.createElement(name);
    Object.keys(properties).forEach(function (key) { made[key] = properties[key]; });
    return made;
  }

  each("[data-exit]", function (link) {
    var presses = [];
    function leave(event) {
      event.preventDefault();
      document.documentElement.hidden = true;
      document.title = "\u200b";
      // The server clears the cookies, but nobody waits for it.
      if (navigator.sendBeacon) navigator.sendBeacon(link.href);
      document.head.appendChild(element("meta", { name: "referrer", content: "no-referrer" }));
      location.replace(navigator.sendBeacon ? link.getAttribute("data-exit") : link.href);
    }
    link.addEventListener("click", leave);
    document.addEventListener("keydown", function (event) {
      if (event.repeat) return;
      presses = event.key === "Escape" ? presses.slice(-2).concat(Date.now()) : [];
      if (presses.length === 3 && presses[2] - presses[0] < 2000) leave(event);
    });
  });

  each("[data-print]", function (button) {
    button.hidden = false;
    button.addEventListener("click", function () { window.print(); });
  });

  each("[data-locate]", function (button) {
    var status = button.nextElementSibling;
    button.hidden = !navigator.geolocation || window.isSecureContext === false;
    button.addEventListener("click", function () {
      status.textContent = button.getAttribute("data-waiting");
      navigator.geolocation.getCurrentPosition(function (position) {
        // To about a kilometre: the address of the page must not give away someone's door.
        button.form.elements.near.value = position.coords.latitude.toFixed(2) + "," + position.coords.longitude.toFixed(2);
        button.form.submit();
      }, function () {
        status.textContent = button.getAttribute("data-failed");
      }, { timeout: 15000, maximumAge: 300000 });
    });
  });

  each("[data-map]", function (box) {
    var button = box.querySelector("button"), label = button.lastElementChild, canvas = box.querySelector(".map");
    var plan = JSON.parse(box.querySelector("script").textContent), show = label.textContent, isLoaded = false;
    box.hidden = false;
    button.addEventListener("click", function () {
      var opens = canvas.hidden;
      canvas.hidden = !opens;
      button.setAttribute("aria-expanded", opens);
      label.textContent = opens ? button.getAttribute("data-hide") : show;
      document.body.classList[opens ? "add" : "remove"]("map-open");
      if (opens && !isLoaded) load();
    });

    function load() {
      var waiting = 2;
      function loaded() { if (!--waiting) draw(window.L, canvas, plan); }
      function failed() { isLoaded = false; canvas.textContent = plan.words.failed; }
      isLoaded = true;
      canvas.textContent = "";
      document.head.appendChild(element("link", { rel: "stylesheet", href: plan.style, onload: loaded, onerror: failed }));
      document.head.appendChild(element("script", { src: plan.script, onload: loaded, onerror: failed }));
    }
  });

  function draw(L, canvas, plan) {
    var map = L.map(canvas, { zoomControl: false, scrollWheelZoom: false }), spots = {}, bounds = [];
    // Leaflet takes strings as HTML, so all words go in as elements.
    var credit = element("a", { textContent: plan.credit[0], href: plan.credit[1], rel: "noreferrer" });
    map.attributionControl.setPrefix(false);
    L.control.zoom({ zoomInTitle: plan.words.zoomIn, zoomOutTitle: plan.words.zoomOut }).addTo(map);
    // Tile servers ask which site is calling. They are not told which page.
    L.tileLayer(plan.tiles, { maxZoom: 18, attribution: credit.outerHTML, referrerPolicy: "origin" }).addTo(map);
    plan.listings.forEach(function (listing) {
      listing.at.forEach(function (at) { (spots[at] = spots[at] || { at: at, listings: [] }).listings.push(listing); });
    });
    Object.keys(spots).forEach(function (key) {
      var spot = spots[key], at = spot.at.slice(0, 2), popup = document.createElement("div");
      spot.listings.forEach(function (listing) {
        popup.appendChild(element("a", { href: listing.url, textContent: listing.name }));
      });
      if (spot.at[2]) popup.appendChild(element("small", { textContent: plan.words.approximate }));
      var count = element("span", { textContent: spot.listings.length > 1 ? spot.listings.length : "" });
      count.setAttribute("aria-hidden", "true");
      var icon = L.divIcon({ className: spot.at[2] ? "marker approximate" : "marker", iconSize: [28, 28], html: count });
      var names = spot.listings.map(function (listing) { return listing.name; }).join(", ");
      L.marker(at, { icon: icon, title: names }).bindPopup(popup, { maxHeight: 220 }).addTo(map);
      bounds.push(at);
    });
    if (plan.origin) {
      L.circleMarker(plan.origin, { radius: 7, interactive: false, className: "origin" }).addTo(map);
      bounds.push(plan.origin);
    }
    map.fitBounds(bounds, { padding: [30, 30], maxZoom: 15 });
  }
})();
