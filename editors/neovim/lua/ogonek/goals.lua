-- `:Goals`, a window that shows the goals at the cursor.
local server = require("ogonek.server")

local M = {}

--- The panel's buffer, which is wiped when its window closes.
local panel
--- How many times the goals were asked for. Only the last answer is shown.
local questions = 0

local function is_open()
  return panel ~= nil and vim.api.nvim_buf_is_valid(panel)
end

local function show(text)
  vim.bo[panel].modifiable = true
  vim.api.nvim_buf_set_lines(panel, 0, -1, false, vim.split(text, "\n"))
  vim.bo[panel].modifiable = false
end

local function describe(answer)
  if answer == nil or answer == vim.NIL then
    return "-- No goal here."
  end
  local parts = {}
  for number, goal in ipairs(answer.goals) do
    parts[number] = ("-- Goal %d of %d\n%s"):format(number, #answer.goals, goal.text)
  end
  return #parts == 0 and "-- No goals are left." or table.concat(parts, "\n\n")
end

local function update()
  if not is_open() or vim.bo.filetype ~= "cedille" then
    return
  end
  local buffer = vim.api.nvim_get_current_buf()
  local client = server.client(buffer)
  questions = questions + 1
  local question = questions
  local function on_answer(failure, answer)
    if question == questions and is_open() then
      show(failure and "-- " .. failure.message or describe(answer))
    end
  end
  local place = client and vim.lsp.util.make_position_params(0, client.offset_encoding)
  if not (client and server.request(client, "ogonek/goals", place, on_answer, buffer)) then
    show("-- The server is not running.")
  end
end

local function open()
  local source = vim.api.nvim_get_current_win()
  vim.cmd(vim.api.nvim_win_get_width(0) >= 120 and "rightbelow 50vnew" or "rightbelow 10new")
  vim.cmd("setlocal buftype=nofile bufhidden=wipe nobuflisted noswapfile undolevels=-1 syntax=cedille")
  vim.cmd("setlocal nonumber norelativenumber nospell signcolumn=no winfixwidth winfixheight statusline=Goals")
  panel = vim.api.nvim_get_current_buf()
  vim.api.nvim_set_current_win(source)

  local group = vim.api.nvim_create_augroup("ogonek_goals", {})
  -- The goals of a definition that took long to check come with its diagnostics.
  local events = { "CursorMoved", "CursorMovedI", "TextChanged", "BufEnter", "DiagnosticChanged" }
  vim.api.nvim_create_autocmd(events, { group = group, callback = vim.schedule_wrap(update) })
  -- `:quit` in the last other window should not leave the panel behind.
  vim.api.nvim_create_autocmd("QuitPre", {
    group = group,
    callback = function()
      local windows = vim.tbl_filter(function(window)
        return vim.api.nvim_win_get_config(window).relative == "" and vim.api.nvim_win_get_buf(window) ~= panel
      end, vim.api.nvim_list_wins())
      if is_open() and #windows == 1 and vim.api.nvim_get_current_buf() ~= panel then
        M.toggle()
      end
    end,
  })
  update()
end

function M.toggle()
  if is_open() then
    vim.api.nvim_buf_delete(panel, { force = true })
  else
    open()
  end
end

return M
