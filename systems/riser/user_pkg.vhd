-- The simulated user, for tests that need loops and conditions. Each procedure is
-- a step of a test file, and returns when that step is over; docs/testing.md
-- describes them. One process makes the calls, and passes the signal "user":
--
--   expect(user, "login: ", within => 5 sec);
--   read_bus(user, in_bar(0, 16#08#), status);
--
-- A step that does not hold fails the run. The machine needs one user_link, which
-- --script adds.
library ieee;
use ieee.std_logic_1164.all;
use work.buses.all;

package user_pkg is
  -- What these hold is private to this package and user_link.
  type user_request is record
    text       : integers(31 downto 0);
    last, sent : boolean;
  end record;
  signal user                : user_request := ((others => 0), false, false);
  signal user_taken          : boolean      := false;
  signal user_low, user_high : integer      := 0;

  constant no_limit : time := time'high;

  -- The console and the screen.
  procedure expect(signal u : inout user_request; text : string; within : time := no_limit);
  procedure expect_match(signal u : inout user_request; pattern : string; within : time := no_limit);
  procedure type_text(signal u : inout user_request; text : string);
  procedure expect_screen(signal u : inout user_request; text : string; within : time := no_limit);
  procedure expect_screen_match(signal u : inout user_request; pattern : string; within : time := no_limit);
  procedure press(signal u : inout user_request; keys : string);
  procedure screenshot(signal u : inout user_request; path : string);

  -- The machine.
  procedure pause(signal u : inout user_request; span : time);
  procedure pause_until(signal u : inout user_request; moment : time);
  procedure press_reset(signal u : inout user_request);
  procedure save(signal u : inout user_request; path : string);
  procedure finish_run(signal u : inout user_request);

  -- Signals, by their paths.
  procedure check_signal(signal u : inout user_request; path, value : string);
  procedure await_signal(signal u : inout user_request; path, value : string; within : time := no_limit);
  procedure set_signal(signal u : inout user_request; path, value : string);
  procedure release_signal(signal u : inout user_request; path : string);

  -- Places on the bus. With no card and no slot, they are the first card's.
  function in_config(offset : natural; card : string := ""; slot : integer := -1; func : natural := 0) return string;
  function in_bar(bar, offset : natural; card : string := ""; slot : integer := -1; func : natural := 0) return string;
  function in_bar(bar : natural; offset : std_logic_vector; card : string := ""; slot : integer := -1; func : natural := 0) return string;
  function in_io(address : natural) return string;
  function in_memory(address : natural) return string;
  function in_memory(address : std_logic_vector) return string;

  -- An access is as wide as its value: 1 to 8 bytes.
  procedure read_bus(signal u : inout user_request; place : string; value : out std_logic_vector);
  procedure write_bus(signal u : inout user_request; place : string; value : std_logic_vector; mask : std_logic_vector := "");
  procedure check_bus(signal u : inout user_request; place : string; value : std_logic_vector; mask : std_logic_vector := "");
  procedure poll_bus(signal u : inout user_request; place : string; value : std_logic_vector; mask : std_logic_vector := "";
                     within   : time := no_limit);

  -- Any step, as a test file has it: step(user, "inject: {signal: edu.irq, stuck: 0}").
  procedure step(signal u : inout user_request; yaml : string);
end package;

library ieee;
use ieee.numeric_std.all;

package body user_pkg is
  constant hex_digits : string(1 to 16) := "0123456789abcdef";

  -- Sends three characters in each word, with their count above them.
  procedure step(signal u : inout user_request; yaml : string) is
    alias text     : string(1 to yaml'length) is yaml;
    variable chunk : integers(u.text'range);
    variable next_character : positive := 1;
  begin
    loop
      for word in chunk'reverse_range loop
        chunk(word) := 0;
        for place in 0 to 2 loop
          exit when next_character > text'length;
          chunk(word)    := chunk(word) + 2**24 + character'pos(text(next_character)) * 256**place;
          next_character := next_character + 1;
        end loop;
      end loop;
      u <= (chunk, next_character > text'length, not u.sent);
      wait on user_taken;
      exit when next_character > text'length;
    end loop;
  end procedure;

  -- Bytes above 127 stay as they are, so that UTF-8 passes.
  function quoted(text : string) return string is
    variable result : string(1 to 4 * text'length + 2) := (others => '"');
    variable used   : positive := 1;
    variable code   : natural;
  begin
    for i in text'range loop
      code := character'pos(text(i));
      if code < 32 or code = 127 or text(i) = '"' or text(i) = '\' then
        result(used + 1 to used + 4) := "\x" & hex_digits(code / 16 + 1) & hex_digits(code mod 16 + 1);
        used := used + 4;
      else
        result(used + 1) := text(i);
        used := used + 1;
      end if;
    end loop;
    return result(1 to used + 1);
  end function;

  function number(bits : std_logic_vector) return string is
    constant digits : natural := (bits'length + 3) / 4;
    constant wide   : unsigned(4 * digits - 1 downto 0) := resize(unsigned(bits), 4 * digits);
    variable text   : string(1 to digits);
  begin
    assert not is_x(bits) report "a step's number has unknown bits" severity failure;
    for i in text'range loop
      text(i) := hex_digits(to_integer(wide(4 * (digits - i) + 3 downto 4 * (digits - i))) + 1);
    end loop;
    return "0x" & text;
  end function;

  function limit(within : time) return string is
  begin
    if within = no_limit then
      return "";
    end if;
    return LF & "within: " & time'image(within);
  end function;

  procedure expect(signal u : inout user_request; text : string; within : time := no_limit) is
  begin
    step(u, "expect: " & quoted(text) & limit(within));
  end procedure;

  procedure expect_match(signal u : inout user_request; pattern : string; within : time := no_limit) is
  begin
    step(u, "match: " & quoted(pattern) & limit(within));
  end procedure;

  procedure type_text(signal u : inout user_request; text : string) is
  begin
    step(u, "type: " & quoted(text));
  end procedure;

  procedure expect_screen(signal u : inout user_request; text : string; within : time := no_limit) is
  begin
    step(u, "screen: " & quoted(text) & limit(within));
  end procedure;

  procedure expect_screen_match(signal u : inout user_request; pattern : string; within : time := no_limit) is
  begin
    step(u, "screen-match: " & quoted(pattern) & limit(within));
  end procedure;

  procedure press(signal u : inout user_request; keys : string) is
  begin
    step(u, "press: " & quoted(keys));
  end procedure;

  procedure screenshot(signal u : inout user_request; path : string) is
  begin
    step(u, "screenshot: " & quoted(path));
  end procedure;

  procedure pause(signal u : inout user_request; span : time) is
  begin
    step(u, "wait: " & time'image(span));
  end procedure;

  procedure pause_until(signal u : inout user_request; moment : time) is
  begin
    step(u, "at: " & time'image(moment));
  end procedure;

  procedure press_reset(signal u : inout user_request) is
  begin
    step(u, "reset: true");
  end procedure;

  procedure save(signal u : inout user_request; path : string) is
  begin
    step(u, "save: " & quoted(path));
  end procedure;

  procedure finish_run(signal u : inout user_request) is
  begin
    step(u, "finish: true");
  end procedure;

  function signal_is(path, value : string) return string is
  begin
    return "{signal: " & quoted(path) & ", value: " & quoted(value) & "}";
  end function;

  procedure check_signal(signal u : inout user_request; path, value : string) is
  begin
    step(u, "check: " & signal_is(path, value));
  end procedure;

  procedure await_signal(signal u : inout user_request; path, value : string; within : time := no_limit) is
  begin
    step(u, "until: " & signal_is(path, value) & limit(within));
  end procedure;

  procedure set_signal(signal u : inout user_request; path, value : string) is
  begin
    step(u, "set: " & signal_is(path, value));
  end procedure;

  procedure release_signal(signal u : inout user_request; path : string) is
  begin
    step(u, "release: " & quoted(path));
  end procedure;

  function of_function(card : string; slot : integer; func : natural) return string is
    constant text : string := ", card: " & quoted(card) & ", function: " & integer'image(func);
  begin
    if slot < 0 then
      return text;
    end if;
    return text & ", slot: " & integer'image(slot);
  end function;

  function in_config(offset : natural; card : string := ""; slot : integer := -1; func : natural := 0) return string is
  begin
    return "config: " & integer'image(offset) & of_function(card, slot, func);
  end function;

  function in_bar(bar, offset : natural; card : string := ""; slot : integer := -1; func : natural := 0) return string is
  begin
    return in_bar(bar, std_logic_vector(to_unsigned(offset, 32)), card, slot, func);
  end function;

  function in_bar(bar : natural; offset : std_logic_vector; card : string := ""; slot : integer := -1; func : natural := 0) return string is
  begin
    return "bar: " & integer'image(bar) & ", offset: " & number(offset) & of_function(card, slot, func);
  end function;

  function in_io(address : natural) return string is
  begin
    return "io: " & integer'image(address);
  end function;

  function in_memory(address : natural) return string is
  begin
    return "memory: " & integer'image(address);
  end function;

  function in_memory(address : std_logic_vector) return string is
  begin
    return "memory: " & number(address);
  end function;

  function sized(place : string; bits : natural) return string is
  begin
    assert bits mod 8 = 0 and bits > 0 and bits <= 64 report "an access has 1 to 8 whole bytes" severity failure;
    return place & ", size: " & integer'image(bits / 8);
  end function;

  function access_of(place : string; value, mask : std_logic_vector) return string is
    constant text : string := "{" & sized(place, value'length) & ", value: " & number(value);
  begin
    if mask'length = 0 then
      return text & "}";
    end if;
    return text & ", mask: " & number(mask) & "}";
  end function;

  procedure read_bus(signal u : inout user_request; place : string; value : out std_logic_vector) is
    variable both : signed(63 downto 0);
  begin
    step(u, "read: {" & sized(place, value'length) & "}");
    both  := to_signed(user_high, 32) & to_signed(user_low, 32);
    value := std_logic_vector(both(value'length - 1 downto 0));
  end procedure;

  procedure write_bus(signal u : inout user_request; place : string; value : std_logic_vector; mask : std_logic_vector := "") is
  begin
    step(u, "write: " & access_of(place, value, mask));
  end procedure;

  procedure check_bus(signal u : inout user_request; place : string; value : std_logic_vector; mask : std_logic_vector := "") is
  begin
    step(u, "read: " & access_of(place, value, mask));
  end procedure;

  procedure poll_bus(signal u : inout user_request; place : string; value : std_logic_vector; mask : std_logic_vector := "";
                     within   : time := no_limit) is
  begin
    step(u, "poll: " & access_of(place, value, mask) & limit(within));
  end procedure;
end package body;
