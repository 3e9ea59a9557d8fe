-- Drives a headless Chromium through the DevTools protocol, over a pair of named pipes.
local json = require "dkjson"
local shell = require "tests.support.shell"

local Browser = {}
Browser.__index = Browser

local SECONDS = 120
local COMPLAINTS = {
  ["Log.entryAdded"] = true,
  ["Runtime.consoleAPICalled"] = true,
  ["Runtime.exceptionThrown"] = true,
}
local COMMAND = "env -u LD_PRELOAD timeout -k 5 %d chromium --headless --no-sandbox --disable-gpu "
  .. "--disable-dev-shm-usage --disable-background-networking --disable-component-update "
  .. "--host-resolver-rules='MAP * ~NOTFOUND' --hide-scrollbars --remote-debugging-pipe "
  .. "--user-data-dir=%s about:blank 3<%s 4>%s >/dev/null 2>&1"

function Browser.is_installed() return shell.run("command -v chromium").status == 0 end

function Browser.open()
  local input, output = shell.scratch "to-browser", shell.scratch "from-browser"
  assert(shell.run(("mkfifo %s %s"):format(input, output)).status == 0)
  local self = setmetatable({ serial = 0, events = {} }, Browser)
  self.process = io.popen(COMMAND:format(SECONDS, shell.scratch "profile", input, output))
  self.input = assert(io.open(input, "wb"))
  self.output = assert(io.open(output, "rb"))
  local target = self:call("Target.createTarget", { url = "about:blank" })
  self.session =
    self:call("Target.attachToTarget", { targetId = target.targetId, flatten = true }).sessionId
  for _, domain in ipairs { "Page", "Runtime", "Log", "Network" } do
    self:call(domain .. ".enable")
  end
  return self
end

function Browser:receive()
  local bytes = {}
  repeat
    local byte = assert(self.output:read(1), "the browser has ended")
    bytes[#bytes + 1] = byte ~= "\0" and byte or nil
  until byte == "\0"
  local message = json.decode(table.concat(bytes))
  self.events[#self.events + 1] = message.method and message
  return message
end

function Browser:call(method, params)
  self.serial = self.serial + 1
  local message = { id = self.serial, method = method, params = params, sessionId = self.session }
  self.input:write(json.encode(message), "\0")
  self.input:flush()
  repeat
    message = self:receive()
  until message.id == self.serial
  return assert(message.result, json.encode(message.error))
end

function Browser:visit(path)
  self.events, self.url = {}, "file://" .. path
  self:call("Page.navigate", { url = self.url })
  self:evaluate [[new Promise((done) =>
    document.readyState === "complete" ? done() : addEventListener("load", () => done()))]]
end

-- The value of a JavaScript expression, or of its promise.
function Browser:evaluate(expression)
  local reply = self:call(
    "Runtime.evaluate",
    { expression = expression, returnByValue = true, awaitPromise = true }
  )
  assert(not reply.exceptionDetails, json.encode(reply.exceptionDetails))
  return reply.result.value
end

function Browser:resize(width, height)
  local screen = { width = width, height = height, deviceScaleFactor = 1, mobile = false }
  self:call("Emulation.setDeviceMetricsOverride", screen)
  self:evaluate "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"
end

-- Moves the mouse to a point of the `index`th such element, given in shares of its size.
function Browser:point(selector, index, across, down, clicks)
  local at = self:evaluate(
    ([[{
    const element = document.querySelectorAll(%q)[%d];
    element.scrollIntoView({ block: "center" });
    const box = element.getBoundingClientRect();
    [box.left + %f * box.width, box.top + %f * box.height] }]]):format(
      selector,
      index - 1,
      across,
      down
    )
  )
  for _, kind in ipairs(clicks and { "mousePressed", "mouseReleased" } or { "mouseMoved" }) do
    local button = clicks and "left" or "none"
    self:call(
      "Input.dispatchMouseEvent",
      { type = kind, x = at[1], y = at[2], button = button, clickCount = 1 }
    )
  end
end

-- The shown text of each such element.
function Browser:texts(selector)
  return self:evaluate(
    ("[...document.querySelectorAll(%q)].map((e) => e.innerText)"):format(selector)
  )
end

-- What the page has logged, thrown or requested since it was visited.
function Browser:complaints()
  local found = {}
  for _, event in ipairs(self.events) do
    local method = event.method
    local is_request = method == "Network.requestWillBeSent"
      and event.params.request.url ~= self.url
    if is_request or COMPLAINTS[method] then found[#found + 1] = json.encode(event) end
  end
  return found
end

function Browser:close()
  self.input:close()
  self.output:read "*a"
  self.output:close()
  self.process:close()
end

return Browser
