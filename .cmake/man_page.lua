--- Prints the manual page of the given `moonwarp` executable, made from its own help.
---
---   luajit man_page.lua EXECUTABLE

---@class man.Help
---@field usage string
---@field blocks man.Block[]

---@class man.Block A paragraph, or a titled list.
---@field text? string
---@field title? string
---@field entries? {term: string, text: string}[]

--- Where argparse starts the text of a list's entries.
local TEXT_COLUMN = 26

local executable = assert(arg[1], "usage: luajit man_page.lua EXECUTABLE")

---@param arguments string
---@return string
local function output_of(arguments)
  local command = ("'%s' %s"):format(executable:gsub("'", "'\\''"), arguments)
  local pipe = assert(io.popen(command .. " && echo ok"))
  local text = pipe:read "*a"
  pipe:close()
  return (assert(text:match "^(.*)\nok\n$", command .. " failed"))
end

---@param text string
---@return string
local function one_line(text) return (text:gsub("%s+", " "):match "^ ?(.-) ?$") end

---@param lines string
---@return {term: string, text: string}[]
local function parse_entries(lines)
  local entries = {}
  for line in lines:gmatch "[^\n]+" do
    local margin, text = line:sub(1, TEXT_COLUMN - 1), line:sub(TEXT_COLUMN)
    if not margin:find "%S" then
      entries[#entries].text = entries[#entries].text .. " " .. text
    elseif margin:find " $" then
      entries[#entries + 1] = { term = one_line(margin), text = text }
    else
      entries[#entries + 1] = { term = one_line(line), text = "" }
    end
  end
  return entries
end

---@param command string
---@return man.Help
local function help_of(command)
  local usage, rest = (output_of(command .. " --help") .. "\n\n"):match "^Usage: (.-)\n\n(.*)"
  local blocks = {}
  for text in rest:gmatch "(.-)\n\n" do
    local title, lines = text:match "^([%w ]+):\n(   .*)"
    blocks[#blocks + 1] = title and { title = title, entries = parse_entries(lines) }
      or { text = text }
  end
  return { usage = usage, blocks = blocks }
end

--- The text as one line of roff, with `this` in bold.
---@param text string
---@return string
local function roff(text)
  local escapes = { ["\\"] = "\\e", ["-"] = "\\-", ["'"] = "\\(aq", ["^"] = "\\(ha" }
  return "\\&" .. one_line(text):gsub(".", escapes):gsub("`(.-)`", "\\fB%1\\fR")
end

---@param help man.Help
local function print_blocks(help)
  for _, block in ipairs(help.blocks) do
    if block.text then print(".PP\n" .. roff(block.text)) end
    for _, entry in ipairs(block.title ~= "Commands" and block.entries or {}) do
      print(".TP\n" .. roff("`" .. entry.term .. "`") .. "\n" .. roff(entry.text))
    end
  end
end

local main = help_of ""
print(('.TH MOONWARP 1 "" "%s" "User Commands"\n.nh\n.ad l'):format(output_of "--version"))
print ".SH NAME\nmoonwarp \\- parallel discrete-event simulator scripted in Lua"
print(".SH SYNOPSIS\n" .. roff(main.usage))
print ".SH DESCRIPTION"
print_blocks(main)

print ".SH COMMANDS"
for _, block in ipairs(main.blocks) do
  for _, command in ipairs(block.title == "Commands" and block.entries or {}) do
    local help = help_of(command.term)
    print(".SS " .. roff("moonwarp " .. command.term) .. "\n" .. roff(help.usage))
    print_blocks(help)
  end
end

print [[
.SH EXIT STATUS
.TP
.B 0
Done.
.TP
.B 1
The model or the run failed.
.TP
.B 2
Wrong usage.
.TP
.B 130
Interrupted.
.SH SEE ALSO
.BR luajit (1),
and the manual in
.I share/doc/moonwarp
under the prefix of the installation.]]
