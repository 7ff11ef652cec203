chrome.devtools.panels.create('Cache', '/icon/32.png', '/panel.html');
