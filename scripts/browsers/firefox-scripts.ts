// Code for Firefox's privileged context. Each is the body of an async function of `input`.

const TOOLBOX = `
  const { require } = ChromeUtils.importESModule('resource://devtools/shared/loader/Loader.sys.mjs');
  const toolbox = await require('devtools/client/framework/devtools').gDevTools.showToolboxForTab(gBrowser.tabs[0]);`;

export const HAS_PANEL = `${TOOLBOX} return toolbox.getAdditionalTools().length > 0;`;

export const SELECT_TOOL = `${TOOLBOX} await toolbox.selectTool(input ?? toolbox.getAdditionalTools()[0].id);`;

export const DISABLE_CACHE = `${TOOLBOX}
  Services.prefs.setBoolPref('devtools.cache.disabled', input);
  await toolbox.commands.targetConfigurationCommand.updateConfiguration({ cacheDisabled: input });`;

export const RESIZE_TOOLBOX = `
  window.resizeTo(input.width, input.height + 200);
  document.querySelector('.devtools-toolbox-iframe, .devtools-toolbox-bottom-iframe').style.height = input.height + 'px';`;

export const TRUST_AUTHORITY = `
  Cc['@mozilla.org/security/x509certdb;1'].getService(Ci.nsIX509CertDB).addCertFromBase64(input, 'C,,');`;

export const OPEN_EXTENSION_PAGE = `
  gBrowser.addTab(WebExtensionPolicy.getByID(input.id).getURL(input.path), {
    triggeringPrincipal: Services.scriptSecurityManager.getSystemPrincipal(),
  });`;

/** Extension pages run in another process, which only a frame script reaches. */
export const EVALUATE_IN_EXTENSION = `
  const views = [...WebExtensionPolicy.getByID(input.id).extension.views];
  const manager = views.findLast((view) => view.uri.spec.includes(input.path)).xulBrowser.messageManager;
  const topic = 'cachelens:' + Math.random();
  const script = \`(async () => {
    try {
      const sandbox = Cu.Sandbox(content, { sandboxPrototype: content, wantXrays: false });
      sendAsyncMessage('\${topic}', { json: await Cu.evalInSandbox(\${JSON.stringify(input.code)}, sandbox) });
    } catch (error) {
      sendAsyncMessage('\${topic}', { error: String(error) });
    }
  })()\`;
  const reply = await new Promise((resolve) => {
    manager.addMessageListener(topic, (message) => resolve(message.data));
    manager.loadFrameScript('data:,' + encodeURIComponent(script), false);
  });
  if (reply.error) throw new Error(reply.error);
  return reply.json === undefined ? undefined : JSON.parse(reply.json);`;
