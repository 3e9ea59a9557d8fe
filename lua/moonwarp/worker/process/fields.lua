--- Where a process keeps what. It is a list, which takes a third of the memory of named fields.
--- No item is nil once it has started.
---
--- Rarer things have names: `pending`, the interrupts that it has yet to be told of, and
--- `watchers`, the line of those that wait for its end.
return {
  FRAME = 1, -- its outermost frame; until it first waits, its function
  ID = 2, -- its index in the LP's roster
  -- What it waits for; or "new", "running", "sleeping" or "done"; or, when its wait is over and it
  -- has yet to run, "ready", "failed" or "chosen"
  ON = 3,
  -- The handle of its delay or timeout, or true for a delay that cannot be cancelled; while new,
  -- the number of its arguments
  TIMER = 4,
  VALUE = 5, -- what it asks for; then the result or the cause; last the list of its results
  SINCE = 6, -- when it joined its line
  ORDER = 7, -- its ticket there
  NEXT = 8, -- see line.lua
  PREVIOUS = 9, -- the same; while new, the next process that starts in the same event
  HOLDS = 10, -- the latest of the servers that it holds
}
