-- Drives the server from a headless Neovim. `editors/test` runs this in a folder that holds a copy of Main.ced.
local tests = {}

local function test(name, body)
  table.insert(tests, { name = name, body = body })
end

local function equal(found, wanted)
  assert(vim.deep_equal(found, wanted), ("wanted %s, found %s"):format(vim.inspect(wanted), vim.inspect(found)))
end

local function text_of(buffer)
  return table.concat(vim.api.nvim_buf_get_lines(buffer or 0, 0, -1, false), "\n")
end

--- Waits until `look` gives a text with `wanted` in it. The limit only keeps a failure from hanging.
local function sees(wanted, look)
  local function is_there()
    return look():find(wanted, 1, true) ~= nil
  end
  assert(vim.wait(tonumber(vim.env.OGONEK_PATIENCE) * 1000, is_there, 10), ("wanted %q in:\n%s"):format(wanted, look()))
end

local function press(keys)
  vim.api.nvim_feedkeys(vim.api.nvim_replace_termcodes(keys, true, false, true), "tx", false)
end

local function go_to(text)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search("\\V\\C" .. text, "c") > 0, text)
end

--- Each diagnostic as its severity and the text that it covers.
local function diagnostics()
  local all = vim.tbl_map(function(it)
    return vim.diagnostic.severity[it.severity] .. " " .. vim.fn.getline(it.lnum + 1):sub(it.col + 1, it.end_col)
  end, vim.diagnostic.get(0))
  table.sort(all)
  return "[" .. table.concat(all, ", ") .. "]"
end

local function other_windows()
  local texts = vim.tbl_map(function(window)
    return window == vim.api.nvim_get_current_win() and "" or text_of(vim.api.nvim_win_get_buf(window))
  end, vim.api.nvim_list_wins())
  return table.concat(texts, "\n")
end

local function act(title)
  local offered = ""
  vim.ui.select = function(items, options, choose)
    for _, item in ipairs(items) do
      offered = offered .. options.format_item(item) .. "\n"
      if options.format_item(item):find(title, 1, true) then
        return choose(item)
      end
    end
  end
  press("gra")
  sees(title, function()
    return offered
  end)
end

test("diagnostics follow an unsaved buffer, in the right columns after 𝒌", function()
  go_to("2.")
  press("cltt<Esc>")
  sees("[ERROR tt, INFO ?goal]", diagnostics)
  vim.cmd("silent undo")
  sees("[INFO ?goal]", diagnostics)
end)

test("the end of a hole's line shows its goal", function()
  sees("⊢ {count ≃ count}", function()
    local marks = vim.tbl_map(function(namespace)
      local texts = namespace.user_data.virt_text_ns
      return texts and vim.api.nvim_buf_get_extmarks(0, texts, 0, -1, { details = true }) or {}
    end, vim.tbl_values(vim.diagnostic.get_namespaces()))
    return vim.inspect(marks)
  end)
end)

test("a new line keeps its indentation until the final dot", function()
  press("ggdGif =<CR>  λ x.<CR>g<CR>x. -- done<CR>next<Esc>")
  equal(text_of(), "f =\n  λ x.\n  g\n  x. -- done\nnext")
end)

test("hover on a hole shows its goal", function()
  go_to("?goal")
  press("K")
  sees("⊢ {count ≃ count}", other_windows)
end)

test("a definition in the prelude opens, and the same server serves it", function()
  local client = require("ogonek.server").client(vim.fn.bufnr())
  go_to("add n n")
  press("gd")
  sees("add ◂", vim.api.nvim_get_current_line)
  equal(vim.fn.expand("<cword>"), "add")
  equal(require("ogonek.server").client(vim.fn.bufnr()).id, client.id)
end)

test("a rename from a place after 𝒌 changes each use", function()
  go_to("double 2")
  vim.lsp.buf.rename("twice")
  sees("𝒌 -} four ◂ NatCV = twice 2.", text_of)
  sees("\ntwice ◂ NatCV ➔", text_of)
end)

test("completion offers names and symbols", function()
  -- Neovim completes only in insert mode, which a script cannot stay in, so the request is made here.
  for typed, wanted in pairs({ doub = "double", ["\\lamb"] = "λ" }) do
    vim.fn.setline(9, "x ◂ NatCV = " .. typed .. " ")
    press("G$")
    local answers = vim.lsp.buf_request_sync(0, "textDocument/completion", vim.lsp.util.make_position_params(), 60000)
    local result = select(2, next(answers)).result
    local texts = vim.tbl_map(function(item)
      return item.textEdit and item.textEdit.newText or item.insertText or item.label
    end, result.items or result)
    assert(vim.tbl_contains(texts, wanted), vim.inspect(texts))
  end
end)

test("a code action with an edit is applied", function()
  go_to("?goal")
  act("Turn into a block")
  sees("λ count. by {", text_of)
end)

test("a code action with a command fills the hole", function()
  go_to("?goal")
  act("Fill by `auto`")
  sees("λ count. β.", text_of)
  sees("[]", diagnostics)
end)

test("the goals follow the cursor and the text", function()
  go_to("?goal")
  vim.cmd("Goals")
  sees("Goal 1 of 1", other_windows)
  sees("⊢ {count ≃ count}", other_windows)
  -- No cursor event comes in a script, so it is the new diagnostics that update the panel.
  vim.fn.setline(".", (vim.fn.getline("."):gsub("≃ count", "≃ four")))
  go_to("?goal")
  sees("⊢ {count ≃ four}", other_windows)
  for place, wanted in pairs({ import = "No goal here.", ["refl \\zs}"] = "No goals are left." }) do
    go_to(place)
    vim.cmd("doautocmd CursorMoved")
    sees(wanted, other_windows)
  end
  vim.cmd("Goals")
  equal(#vim.api.nvim_list_wins(), 1)
end)

test("shortcuts become symbols", function()
  local function typed(keys)
    press("ggdGi" .. keys .. "<Esc>")
    return text_of()
  end
  for shortcut, symbol in pairs(require("ogonek.symbols")) do
    equal(typed("\\" .. shortcut .. " x"), symbol .. " x")
  end
  equal(typed("f \\f \\k \\to<CR>\\pi\\1 \\.A \\b. \\tx<BS>o \\s"), "f ◂ 𝒌 ➔\nπ₁ ·A β. ➔ ★")
  equal(typed("\\x. /\\a . \\ y \\nothing "), "\\x. /\\a . \\ y \\nothing ")
  -- A person's keys come one at a time, and the text is looked at after each.
  local pause = "<Cmd>doautocmd TextChangedI<CR>"
  equal(typed((("\\pi\\1 \\lambda x"):gsub(".", "%0" .. pause))), "π₁ λ x")
  equal(typed("ab<Esc>i\\to<Esc>a!"), "a➔!b")
end)

test("comments nest, and tactics are coloured in blocks only", function()
  vim.api.nvim_buf_set_lines(0, 0, -1, false, { "{- {- -} one -} a--b left = by { have {x ≃ y}; simp } right -- two" })
  local groups = { one = "BlockComment", ["--b"] = "", left = "", simp = "Tactic", right = "", two = "Comment" }
  for place, group in pairs(groups) do
    go_to(place)
    equal({ place, (vim.fn.synIDattr(vim.fn.synID(1, vim.fn.col("."), 1), "name"):gsub("^cedille", "")) }, { place, group })
  end
end)

test("another file type takes the keys and the shortcuts away", function()
  vim.cmd("set filetype=text")
  press("ggdGi\\to <Esc>")
  equal({ text_of(), vim.fn.maparg("gd", "n"), vim.fn.exists(":Goals") }, { "\\to ", "", 0 })
end)

vim.diagnostic.config({ virtual_text = true })
vim.g.ogonek_command = { vim.env.OGONEK, "lsp" }
local failed = 0
for _, case in ipairs(tests) do
  local has_passed, failure = pcall(function()
    vim.cmd("silent! only | silent %bwipeout! | silent edit Main.ced")
    sees("[INFO ?goal]", diagnostics)
    case.body()
  end)
  failed = failed + (has_passed and 0 or 1)
  io.stdout:write(has_passed and "ok   " .. case.name or "FAIL " .. case.name .. "\n" .. failure, "\n")
end
io.stdout:write(("neovim: %d passed, %d failed\n"):format(#tests - failed, failed))
vim.cmd("cquit " .. math.min(failed, 1))
