-- Sets up a Cedille buffer: its options, keys and commands.
local M = {}

local function add_keys()
  local keys = {
    K = vim.lsp.buf.hover,
    gd = vim.lsp.buf.definition,
    grr = vim.lsp.buf.references,
    grn = vim.lsp.buf.rename,
    gra = vim.lsp.buf.code_action,
    gO = vim.lsp.buf.document_symbol,
    gl = vim.diagnostic.open_float,
    ["]d"] = vim.diagnostic.jump == nil and vim.diagnostic.goto_next or nil,
    ["[d"] = vim.diagnostic.jump == nil and vim.diagnostic.goto_prev or nil,
  }
  local undo = ""
  for key, action in pairs(keys) do
    -- A mapping of the user's own comes first.
    if vim.fn.maparg(key, "n") == "" then
      vim.keymap.set("n", key, action, { buffer = true })
      undo = undo .. (" | execute 'silent! nunmap <buffer> %s'"):format(key)
    end
  end
  return undo
end

--- The indentation of a new line: none after a declaration's final dot, and otherwise that of the line above.
--- A line that has text keeps its own, since columns decide what a tactic belongs to.
function M.indent()
  local above = vim.fn.prevnonblank(vim.v.lnum - 1)
  if vim.fn.getline(vim.v.lnum):find("%S") then
    return -1
  end
  local text = vim.fn.getline(above):gsub("%s%-%-.*", "")
  local is_binder = vim.fn.match(text, [=[\v[λΛΠι∀Σ][^.]*\.\s*$]=]) >= 0
  return text:find("%.%s*$") and not is_binder and 0 or vim.fn.indent(above)
end

function M.attach()
  vim.bo.commentstring = "-- %s"
  vim.bo.comments = "s1:{-,mb:-,ex:-},:--,:%"
  vim.bo.omnifunc = "v:lua.vim.lsp.omnifunc"
  vim.bo.expandtab = true
  vim.bo.shiftwidth = 2
  vim.bo.indentexpr = "v:lua.require'ogonek'.indent()"
  vim.bo.indentkeys = "o,O"
  vim.opt_local.iskeyword:append({ "'", "-" })
  -- Before 0.9 there are no semantic tokens, and no such name is allowed.
  if vim.lsp.semantic_tokens then
    vim.cmd("highlight default link @lsp.mod.erased.cedille Comment")
  end
  vim.api.nvim_buf_create_user_command(0, "Goals", require("ogonek.goals").toggle, { desc = "Show or hide the goals" })
  vim.b.undo_ftplugin = "setlocal commentstring< comments< omnifunc< expandtab< shiftwidth< iskeyword<"
    .. " indentexpr< indentkeys<"
    .. " | delcommand -buffer Goals | execute 'autocmd! ogonek_input * <buffer>'"
    .. add_keys()
  require("ogonek.input").attach()
  require("ogonek.server").attach()
end

return M
