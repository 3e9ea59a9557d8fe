-- Scratch files, and commands run under a time limit.
local shell = {}

local function first_line(command)
  local pipe = assert(io.popen(command))
  local line = pipe:read "*l"
  pipe:close()
  return line
end

shell.root = first_line "pwd" -- CTest changes folder without changing $PWD
local build = os.getenv "MOONWARP_BUILD" or "build"
shell.build = build:find "^/" and build or shell.root .. "/" .. build
shell.moonwarp = shell.build .. "/bin/moonwarp"

function shell.quote(word) return "'" .. tostring(word):gsub("'", "'\\''") .. "'" end

function shell.read(path)
  local file = io.open(path, "rb")
  if not file then return nil end
  local text = file:read "*a"
  file:close()
  return text
end

local root, count = nil, 0

-- A path that does not exist yet, in a folder that goes when the process ends.
function shell.scratch(name)
  if not root then
    local folder = first_line "mktemp -d"
    root = newproxy(true)
    getmetatable(root).__index = { folder = folder }
    getmetatable(root).__gc = function() os.execute("rm -rf " .. shell.quote(folder)) end
  end
  count = count + 1
  return ("%s/%d-%s"):format(root.folder, count, name)
end

function shell.write_to(path, text)
  local file = assert(io.open(path, "wb"))
  assert(file:write(text))
  assert(file:close())
  return path
end

function shell.write(name, text) return shell.write_to(shell.scratch(name), text) end

-- Runs a line of shell, and returns { status, out, err }. Status 124 means that it timed out.
function shell.run(line, seconds)
  local out, err, status = shell.scratch "out", shell.scratch "err", shell.scratch "status"
  local script = "timeout -k 5 %d bash -c %s </dev/null >%s 2>%s; echo $? >%s"
  os.execute(script:format(seconds or 60, shell.quote(line), out, err, status))
  return { status = tonumber(shell.read(status)), out = shell.read(out), err = shell.read(err) }
end

-- The line of shell that runs the built command with these words.
function shell.line(words)
  local quoted = { shell.quote(shell.moonwarp) }
  for i, word in ipairs(words) do
    quoted[i + 1] = shell.quote(word)
  end
  return table.concat(quoted, " ")
end

function shell.command(words, seconds) return shell.run(shell.line(words), seconds) end

return shell
