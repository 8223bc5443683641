-- Turns a shortcut such as `\to` into its symbol as one types.
--
-- Each typed backslash gets a mark, which is looked at until the shortcut after it is whole. So no key is mapped,
-- and keys that arrive in a burst or from a macro have the same effect as slow ones.
local symbols = require("ogonek.symbols")

local M = {}

local marks = vim.api.nvim_create_namespace("ogonek_input")

--- The shortcut at the start of what follows a backslash, and whether more letters could still join it.
local function shortcut_in(text)
  local word, follower = text:match("^([A-Za-z]*)(.?)")
  if word == "" then
    return follower, follower == ""
  end
  -- `\x.` is a λ that binds x.
  local is_lambda = #word == 1 and follower == "." and not vim.tbl_contains({ "★", "β", "●" }, symbols[word])
  return not is_lambda and word or "", follower == ""
end

local function replace(row, column, length, symbol)
  local cursor = vim.api.nvim_win_get_cursor(0)
  local next_marks = vim.api.nvim_buf_get_extmarks(0, marks, { row, column + length }, { row, column + length }, {})
  vim.api.nvim_buf_set_text(0, row, column, row, column + length, { symbol })
  -- The mark of a backslash right after the shortcut has slid to the start of the symbol.
  for _, mark in ipairs(next_marks) do
    vim.api.nvim_buf_set_extmark(0, marks, row, column + #symbol, { id = mark[1], right_gravity = false })
  end
  if cursor[1] == row + 1 and cursor[2] > column then
    vim.api.nvim_win_set_cursor(0, { cursor[1], math.max(column, cursor[2] + #symbol - length) })
  end
end

local function settle(is_leaving)
  -- From the last to the first, so that a replacement moves no mark that is still to come.
  for _, mark in ipairs(vim.api.nvim_buf_get_extmarks(0, marks, -1, 0, {})) do
    local id, row, column = mark[1], mark[2], mark[3]
    local line, cursor = vim.fn.getline(row + 1), vim.api.nvim_win_get_cursor(0)
    local is_typing = cursor[1] == row + 1 and cursor[2] > column
    local shortcut, may_grow = shortcut_in(line:sub(column + 2, is_typing and cursor[2] or -1))
    if is_leaving or not (is_typing and may_grow) then
      vim.api.nvim_buf_del_extmark(0, marks, id)
      -- The backslash of `/\` belongs to that spelling of Λ.
      if symbols[shortcut] and line:sub(column + 1, column + 1) == "\\" and line:sub(column, column) ~= "/" then
        replace(row, column, #shortcut + 1, symbols[shortcut])
      end
    end
  end
end

function M.attach()
  local group = vim.api.nvim_create_augroup("ogonek_input", { clear = false })
  local function on(event, callback)
    vim.api.nvim_create_autocmd(event, { group = group, buffer = 0, callback = callback })
  end
  on("InsertCharPre", function()
    if vim.v.char == "\\" then
      vim.api.nvim_buf_set_extmark(0, marks, vim.fn.line(".") - 1, vim.fn.col(".") - 1, { right_gravity = false })
    end
  end)
  on("TextChangedI", function()
    settle(false)
  end)
  on("InsertLeavePre", function()
    settle(true)
  end)
end

return M
