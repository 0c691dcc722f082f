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

  each("[data-map]", function (holder) {
    var button = holder.querySelector("button"), label = button.lastElementChild, canvas = holder.querySelector(".map");
    var plan = JSON.parse(holder.querySelector("script").textContent), show = label.textContent, isLoaded = false;
    holder.hidden = false;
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
    var map = L.map(canvas, { zoomControl: false, scrollWheelZoom: false }), spots = [];
    // Leaflet takes strings as HTML, so all words go in as elements.
    var credit = element("a", { textContent: plan.credit[0], href: plan.credit[1], rel: "noreferrer" });
    var markers = L.layerGroup().addTo(map);
    map.attributionControl.setPrefix(false);
    L.control.zoom({ zoomInTitle: plan.words.zoomIn, zoomOutTitle: plan.words.zoomOut }).addTo(map);
    // Tile servers ask which site is calling. They are not told which page.
    L.tileLayer(plan.tiles, { maxZoom: 18, attribution: credit.outerHTML, referrerPolicy: "origin" }).addTo(map);
    plan.listings.forEach(function (listing) {
      listing.at.forEach(function (at) { spots.push({ at: at.slice(0, 2), isApproximate: at[2], listing: listing }); });
    });
    var bounds = spots.map(function (spot) { return spot.at; }).concat(plan.origin ? [plan.origin] : []);
    map.fitBounds(bounds, { padding: [40, 40], maxZoom: 15 });
    if (plan.origin) L.circleMarker(plan.origin, { radius: 7, interactive: false, className: "origin" }).addTo(map);
    function mark() {
      markers.clearLayers();
      gathered(map, spots).forEach(function (group) { marker(L, group, plan.words).addTo(markers); });
    }
    map.on("zoomend", mark);
    mark();
  }

  // Markers that would cover each other become one, which lists them all.
  function gathered(map, spots) {
    var groups = [];
    spots.forEach(function (spot) {
      var pixel = map.project(spot.at);
      var near = groups.filter(function (group) { return map.project(group[0].at).distanceTo(pixel) < 42; })[0];
      if (near) near.push(spot); else groups.push([spot]);
    });
    return groups;
  }

  function marker(L, group, words) {
    var popup = document.createElement("div"), listings = [];
    group.forEach(function (spot) {
      if (listings.indexOf(spot.listing) >= 0) return;
      listings.push(spot.listing);
      popup.appendChild(element("a", { href: spot.listing.url, textContent: spot.listing.name }));
      if (spot.isApproximate) popup.appendChild(element("small", { textContent: words.approximate }));
    });
    var count = element("span", { textContent: group.length > 1 ? group.length : "" });
    var look = group[0].isApproximate ? "marker approximate" : "marker";
    var names = listings.map(function (listing) { return listing.name; }).join(", ");
    count.setAttribute("aria-hidden", "true");
    return L.marker(group[0].at, { icon: L.divIcon({ className: look, iconSize: [28, 28], html: count }), title: names })
      .bindPopup(popup, { maxHeight: 220 });
  }
})();
