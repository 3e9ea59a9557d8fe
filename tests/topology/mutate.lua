-- Seeded damage to a file's bytes, for fuzzing its reader.

local PIECES = {
  "\n",
  "\r",
  " ",
  "\t",
  ",",
  ";",
  '"',
  "#",
  "{",
  "%",
  "-",
  ".",
  "0",
  "7",
  "x",
  "\0",
  "\255\254",
  "\233",
  "99999999999999999999",
  "1e400",
  "nan",
  "source",
  "lps 3\n",
  "from to count\n",
}

---@param seed integer
---@return fun(sample: string): string
return function(seed)
  local function draw(count)
    seed = seed * 48271 % 2147483647
    return seed % count + 1
  end
  return function(sample)
    for _ = 1, draw(4) do
      local at = draw(#sample + 1)
      local piece = draw(4) > 1 and PIECES[draw(#PIECES)] or ""
      sample = sample:sub(1, at - 1) .. piece .. sample:sub(at + draw(3) - 1)
    end
    return sample
  end
end
