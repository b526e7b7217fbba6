-- Counts what the aliases of a YAML text copy, as `syntax._documents` does, and the entries under each top key.
-- It builds nothing, and has to be right about valid YAML only, as libyaml reads it. `counting.py` prepares the text.
--
-- Each state is a function that looks at one character and gives the next state, or nothing to end the count.
-- None has a loop of its own: LuaJIT gives up on short loops within loops, and then runs ten times slower.

local text, name_letters, name_prime, most_anchors, most_copies, deepest, characters_per_value = ...
local byte = string.byte

-- Every way through the states becomes a trace of the one loop, and the defaults leave room for a hundred.
if jit then jit.opt.start("maxside=4000", "maxtrace=8000", "maxmcode=16384") end
collectgarbage("stop") -- All is freed when the count ends.

local END, BYTE_ORDER_MARK, NEWLINE, LINE_SEPARATOR, SPACE, ZERO = byte("\0\1\n\r 0", 1, -1)
local DASH, QUESTION, COLON, COMMA, HASH, PERCENT, PLUS, DOT = byte("-?:,#%+.", 1, -1)
local AMPERSAND, STAR, BANG, BAR, LESS, GREATER = byte("&*!|<>", 1, -1)
local APOSTROPHE, QUOTE, BACKSLASH, BRACKET, BRACE = byte("'\"\\[{", 1, -1)

local function set_of(pattern)
  local set = {}
  for code = 0, 255 do set[code] = string.find(string.char(code), pattern) ~= nil end
  return set
end

local is_break, is_gap, ends_line = set_of("[\n\r]"), set_of("[ \t\n\r]"), set_of("[%z\n\r]")
local ends_word, ends_flow_word = set_of("[%z \t\n\r]"), set_of("[%z \t\n\r,%[%]{}]")
local is_closer = set_of("[%]}]")
local escape_lengths = { [byte("x")] = 4, [byte("u")] = 6, [byte("U")] = 10 }

local at, line = 1, 1 -- `line` is where the present one starts
local between_tokens

local function pass(code)
  at = at + 1
  if is_break[code] then line = at end
end

local function starts_with(sign, code)
  return code == sign and ends_word[byte(text, at + 1)]
end

local function parts_documents(code)
  return at == line and (code == DASH or code == DOT)
    and byte(text, at + 1) == code and byte(text, at + 2) == code and ends_word[byte(text, at + 3)]
end

-- A value counts when its place opens, at a dash, a key or an item in brackets, since it may stay empty.
local values, copies = 0, 0
local indent, is_after_dash = -1, false -- of the last dash or key outside brackets
local depth, word_ends = 0, ends_word -- of brackets

-- Scalars ------------------------------------------------------------------------------------------------------------

local length = 0 -- of the value so far
local quote -- none for a plain scalar
local gap_start, breaks, keeps_first_break = 0, 0, false
local gap = 0 -- its length once folded. After a plain scalar, it counts only if more text follows.
local in_plain, in_quotes

local function end_scalar()
  values = values + math.floor(length / characters_per_value)
  length, gap = 0, 0
  return between_tokens
end

local function in_gap(code)
  if is_gap[code] then
    if code == LINE_SEPARATOR and breaks == 0 then keeps_first_break = true end
    if is_break[code] then breaks = breaks + 1 end
    pass(code)
    return in_gap
  end
  gap = keeps_first_break and breaks or breaks == 0 and at - gap_start or math.max(breaks - 1, 1)
  if quote then
    length = length + gap
    return in_quotes
  end
  local has_ended = code == HASH or (breaks > 0 and depth == 0 and at - line <= indent) or parts_documents(code)
  return has_ended and end_scalar() or in_plain
end

local function start_gap(is_after_escaped_break)
  gap_start, breaks, keeps_first_break = at, 0, is_after_escaped_break
  return in_gap
end

function in_plain(code)
  if is_gap[code] then return start_gap(false) end
  if word_ends[code] or starts_with(COLON, code) then return end_scalar() end
  at, length, gap = at + 1, length + gap + 1, 0
  return in_plain
end

function in_quotes(code)
  if code == END then return end
  if is_gap[code] then return start_gap(false) end
  local following, width = byte(text, at + 1), 1
  if code == APOSTROPHE and quote == APOSTROPHE and following == APOSTROPHE then
    width = 2
  elseif code == quote then
    at = at + 1
    return end_scalar()
  elseif code == BACKSLASH and quote == QUOTE then
    if is_break[following] then
      at, line = at + 2, at + 2
      return start_gap(true)
    end
    width = escape_lengths[following] or 2
  end
  at, length = at + width, length + 1
  return in_quotes
end

-- Texts after | or > -------------------------------------------------------------------------------------------------

local folds, chomping = false, END
local margin, widest = nil, 0 -- Unless the header gives the margin, it is the widest up to the first line of text.
local line_end, empty_lines, could_fold, is_flush = 0, 0, false, false
local in_margin

local function in_text_line(code)
  if ends_line[code] then
    could_fold, line_end, empty_lines = folds and is_flush and code == NEWLINE, code == END and 0 or 1, 0
    pass(code)
    return in_margin
  end
  at, length = at + 1, length + 1
  return in_text_line
end

function in_margin(code)
  widest = math.max(widest, at - line)
  if is_break[code] or (code == SPACE and (not margin or at - line < margin)) then
    if code ~= SPACE then empty_lines = empty_lines + 1 end
    pass(code)
    return in_margin
  end
  margin = margin or widest
  if at - line < margin or code == END then
    length = length + (chomping == DASH and 0 or line_end) + (chomping == PLUS and empty_lines or 0)
    return end_scalar()
  end
  is_flush = not is_gap[code]
  length = length + (could_fold and is_flush and empty_lines > 0 and 0 or line_end) + empty_lines
  return in_text_line
end

local function after_header(code)
  pass(code)
  return ends_line[code] and in_margin or after_header
end

local function in_header(code)
  if ends_word[code] or code == HASH then return after_header end
  if code == PLUS or code == DASH then chomping = code else margin = math.max(indent, 0) + code - ZERO end
  at = at + 1
  return in_header
end

local function start_text(code)
  folds, chomping, margin, widest = code == GREATER, END, nil, math.max(indent + 1, 1)
  at, line_end, empty_lines, could_fold = at + 1, 0, 0, false
  return in_header
end

-- Anchors and aliases ------------------------------------------------------------------------------------------------

-- By anchor. A file has room for millions, so those of size 1 are left out, and the table is spared from growing.
local sizes = jit and require("table.new")(0, most_anchors) or {}
local anchors, open = {}, 0 -- those whose value has not ended, and how many they are
for index = 1, 2 * deepest + 2 do anchors[index] = {} end

-- A name is read as a number, which is a quicker key than a string. That is exact for up to seven letters.
-- Two longer names share a number about once in 10^13, which at worst misjudges the size of one anchor.
local name_start, name_number, digits = 0, 0, {}
for digit = 1, #name_letters do digits[byte(name_letters, digit)] = digit end

local function in_name(code)
  if digits[code] then
    at, name_number = at + 1, (name_number * (#name_letters + 1) + digits[code]) % name_prime
    return in_name
  end
  if byte(text, name_start - 1) == STAR then
    local size = sizes[name_number] or 1
    values, copies = values + size - 1, copies + size
    return copies <= most_copies and between_tokens
  end
  if open == #anchors then return end
  open = open + 1
  local anchor = anchors[open]
  anchor.name, anchor.values_before, anchor.depth, anchor.line = name_number, values, depth, line
  -- A list may stand as far left as the key above it.
  anchor.indent, anchor.indent_of_dash = indent, is_after_dash and indent or indent - 1
  return between_tokens
end

local function ends_value_of(anchor, code, is_first_on_line)
  if anchor.depth ~= depth then return false end
  if depth > 0 then return code == COMMA or code == COLON or is_closer[code] end
  if not is_first_on_line then return anchor.line == line and starts_with(COLON, code) end
  if code == BAR or code == GREATER then return false end
  return at - line <= (starts_with(DASH, code) and anchor.indent_of_dash or anchor.indent) or parts_documents(code)
end

local function close(anchor)
  local size = 1 + values - anchor.values_before
  if size > 1 then sizes[anchor.name] = size elseif sizes[anchor.name] then sizes[anchor.name] = nil end
  open = open - 1
  return between_tokens
end

-- Top keys -----------------------------------------------------------------------------------------------------------

-- A level is the column of a dash or a key or, within brackets, their depth below zero.
local top_level, entry_level
local key_starts, entries, keys = {}, {}, 0 -- by key. A study has few, so all from the hundredth on share a place.

local function count_entry(level, key_start)
  top_level = top_level or level
  if key_start and level == top_level then
    keys, entry_level = math.min(keys + 1, 100), nil
    key_starts[keys], entries[keys] = key_start - 1, 0
  elseif keys > 0 and level == (entry_level or level) then
    entry_level, entries[keys] = level, entries[keys] + 1
  end
end

-- Tokens -------------------------------------------------------------------------------------------------------------

local token_line, key_column = 0, nil -- outside brackets: the line of the last token, and where a key may have begun
local is_mapping, is_pair, awaits_item = {}, {}, false -- the tables are by depth

local function in_comment(code)
  if ends_line[code] then return between_tokens end
  at = at + 1
  return in_comment
end

local function in_tag(code)
  if word_ends[code] then return between_tokens end
  at = at + 1
  return in_tag
end

local function in_long_tag(code)
  at = at + 1
  return (code == GREATER or code == END) and between_tokens or in_long_tag
end

local function start_value(code)
  if code == AMPERSAND or code == STAR then
    name_start, name_number, at = at + 1, 0, at + 1
    return in_name
  elseif code == APOSTROPHE or code == QUOTE then
    quote, at = code, at + 1
    return in_quotes
  elseif code == BRACKET or code == BRACE then
    at, depth, word_ends, awaits_item = at + 1, depth + 1, ends_flow_word, true
    is_mapping[depth] = code == BRACE
    return depth <= deepest and between_tokens
  elseif code == BANG then
    return byte(text, at + 1) == LESS and in_long_tag or in_tag
  elseif code == BAR or code == GREATER then
    return start_text(code)
  end
  quote, at, length, gap = nil, at + 1, 1, 0
  return in_plain
end

local function token_in_brackets(code)
  if code == COMMA or is_closer[code] then
    at, awaits_item = at + 1, code == COMMA
    if code ~= COMMA then depth, word_ends = depth - 1, depth > 1 and ends_flow_word or ends_word end
    return between_tokens
  end
  if awaits_item then
    values, is_pair[depth], awaits_item = values + (is_mapping[depth] and 2 or 1), is_mapping[depth], false
    count_entry(-depth, at)
  end
  if code ~= COLON and code ~= QUESTION then return start_value(code) end
  -- In a list, a key and its value make a mapping of their own.
  if not is_pair[depth] then values, is_pair[depth] = values + 2, true end
  at = at + 1
  return between_tokens
end

local function open_entry(column, places, code)
  count_entry(column, code ~= DASH and line + column)
  at, values, indent, is_after_dash, key_column = at + 1, values + places, column, code == DASH, nil
  return between_tokens
end

local function token_outside_brackets(code)
  if token_line ~= line then token_line, key_column = line, nil end
  if parts_documents(code) then
    at, indent = at + 3, -1
    return between_tokens
  end
  if code == PERCENT then return in_comment end
  if starts_with(DASH, code) then return open_entry(at - line, 1, code) end
  if starts_with(QUESTION, code) then return open_entry(at - line, 2, code) end
  if starts_with(COLON, code) then return open_entry(key_column or at - line, key_column and 2 or 0, code) end
  key_column = key_column or at - line
  return start_value(code)
end

function between_tokens(code)
  -- Joining two files leaves a byte-order mark, which passes for a space here.
  if is_gap[code] or (code == BYTE_ORDER_MARK and at == line) then
    pass(code)
    return between_tokens
  end
  if code == END then return end
  if code == HASH then return in_comment end
  if open > 0 and ends_value_of(anchors[open], code, token_line ~= line) then return close(anchors[open]) end
  if depth > 0 then return token_in_brackets(code) end
  return token_outside_brackets(code)
end

local state = between_tokens
while state do state = state(byte(text, at)) end
return copies, at - 1, depth, key_starts, entries
