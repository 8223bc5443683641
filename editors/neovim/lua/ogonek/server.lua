-- Starts `ogonek lsp`, once for each project.
local M = {}

local function running(filter)
  local all = vim.lsp.get_clients and vim.lsp.get_clients() or vim.lsp.get_active_clients()
  for _, client in pairs(all) do
    if client.name == "ogonek" and filter(client) then
      return client
    end
  end
end

--- The nearest folder above a file that has `.cedille` or `.git`, short of the home folder, or else the file's own.
local function root_of(file)
  local own = vim.fn.fnamemodify(file, ":p:h")
  local folder, below = own, nil
  while folder ~= below and folder ~= vim.fn.expand("~") do
    if vim.fn.getftype(folder .. "/.cedille") ~= "" or vim.fn.getftype(folder .. "/.git") ~= "" then
      return folder
    end
    folder, below = vim.fn.fnamemodify(folder, ":h"), folder
  end
  return own
end

--- The end of a line has room for one line of a message. For a hole, that is to be its goal.
local function headline(diagnostic)
  return diagnostic.message:match("⊢[^\n]*") or diagnostic.message:match("[^\n]*")
end

--- The id of the client for each root. Some versions do not list a client until it has started.
local clients = {}

local function start(root, command)
  local config = {
    name = "ogonek",
    cmd = command,
    root_dir = root,
    flags = { debounce_text_changes = 30 },
    on_init = function(client)
      local shown = vim.diagnostic.config().virtual_text
      if shown then
        local virtual_text = vim.tbl_extend("keep", type(shown) == "table" and shown or {}, { format = headline })
        vim.diagnostic.config({ virtual_text = virtual_text }, vim.lsp.diagnostic.get_namespace(client.id))
      end
    end,
    on_exit = function()
      clients[root] = nil
    end,
  }
  return (vim.lsp.start or vim.lsp.start_client)(config)
end

function M.attach()
  local file, command = vim.api.nvim_buf_get_name(0), vim.g.ogonek_command or { "ogonek", "lsp" }
  if file == "" or vim.bo.buftype ~= "" or file:find("://", 1, true) then
    return
  end
  if type(command) ~= "table" or vim.fn.executable(command[1] or "") == 0 then
    local advice = "Install ogonek, or set g:ogonek_command to a list such as ['/path/to/ogonek', 'lsp']."
    return vim.notify_once(("Cannot run %s. %s"):format(vim.inspect(command), advice), vim.log.levels.WARN)
  end
  local root = root_of(file)
  -- A file of the prelude is read-only, and stays with the server that led to it.
  local is_read_only = vim.fn.getfperm(file):sub(2, 2) == "-"
  local leader = is_read_only and M.client(vim.fn.bufnr("#"))
  if not leader then
    clients[root] = clients[root] or start(root, command)
  end
  local id = leader and leader.id or clients[root]
  if id then
    vim.lsp.buf_attach_client(0, id)
  end
end

--- The client that serves a buffer, if one is ready.
function M.client(buffer)
  return running(function(client)
    return vim.lsp.buf_is_attached(buffer, client.id)
  end)
end

--- Sends a request from a buffer, and says whether that worked.
function M.request(client, method, parameters, handler, buffer)
  if vim.fn.has("nvim-0.11") == 1 then
    return client:request(method, parameters, handler, buffer)
  end
  return client.request(method, parameters, handler, buffer)
end

return M
