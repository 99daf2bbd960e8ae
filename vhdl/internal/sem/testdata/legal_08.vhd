package table is
  generic (type key; type value; size : positive := 4; missing : value; function "<" (a, b : key) return boolean is <>);
  subtype slot is natural range 0 to size - 1;
  type keys is array (slot) of key;

  -- These are homographs in an instance whose key and value are one type.
  function describe (k : key) return string;
  function describe (v : value) return string;
  function least (all_keys : keys) return key;
  function report_on (k : key; v : value) return string;
end;

package body table is
  function describe (k : key) return string is begin return "key"; end;
  function describe (v : value) return string is begin return "value"; end;

  function least (all_keys : keys) return key is
    variable best : key := all_keys(0);
  begin
    for i in all_keys'range loop
      best := all_keys(i) when all_keys(i) < best and all_keys(i) /= best;
    end loop;
    return best;
  end;

  function report_on (k : key; v : value) return string is begin
    return describe(k) & describe(v) & describe(missing);
  end;
end;

package numbers is new work.table generic map (key => integer, value => integer, missing => -1, "<" => ">");

package sorter is
  generic (package store is new work.table generic map (<>));
  use store.all;
  constant none : value := store.missing;
  subtype first_half is slot range 0 to size / 2;
end;

context common is
  library ieee;
  use ieee.std_logic_1164.all, ieee.numeric_std.all;
end context;

context work.common;
entity delay is
  generic (type t; initial : t; function next_of (x : t) return t);
  port (clk : in std_logic; d : in t; q : out t := initial);
end;

architecture a of delay is begin
  q <= next_of(d) when rising_edge(clk);
end;

context work.common;
entity legal is
  generic (width : positive := 8; half : positive := width / 2);
  port (a, b : in unsigned(width - 1 downto 0); sum : out unsigned(width - 1 downto 0); carry : out std_logic);
end;

architecture a of legal is
  type words is array (natural range <>) of std_logic_vector;
  type bundle is record
    data : words;
    valid : std_logic;
  end record;
  signal memory : words(0 to 3)(7 downto 0);
  signal link : bundle(data(0 to 1)(half - 1 downto 0));
  signal copy : link'subtype;
  signal word : memory'element;
  signal clk, parity : std_logic;
  signal count : integer;
  subtype wired is (resolved) std_ulogic_vector(1 downto 0);

  type config is record
    mode : natural;
    code : std_logic_vector(1 downto 0);
  end record;
  constant setup : config := (mode => 2, code => (1 => '1', others => '0'));

  type counter is protected
    procedure add (n : integer := 1);
    impure function value return integer;
  end protected;
  type counter is protected body
    variable total : integer := 0;
    procedure add (n : integer := 1) is begin total := total + n; end;
    impure function value return integer is begin return total; end;
  end protected body;
  shared variable events : counter;

  function twice generic (type t; function "+" (a, b : t) return t is <>) parameter (x : t) return t is begin
    return x + x;
  end;
  function twice is new twice generic map (integer);

  package letters is new work.table generic map (character, bit, 2, '0');
  package sorted is new work.sorter generic map (letters);

  component delay is
    generic (type t; initial : t; function next_of (x : t) return t);
    port (clk : in std_logic; d : in t; q : out t);
  end component;
begin
  (carry, sum) <= ('0' & a) + b;
  parity <= xor word and carry;
  u1 : entity work.delay generic map (integer, 0, twice) port map (not clk, count + 1, count);
  u2 : delay generic map (t => std_logic_vector(7 downto 0), initial => x"00", next_of => "not") port map (clk, word, memory(0));

  process (all)
    alias inner is << signal .legal.u1.q : integer >>;
    variable top : std_logic;
    variable rest : std_logic_vector(6 downto 0);
  begin
    if parity and (a ?= b) then
      events.add;
      report to_string(events.value) & to_hstring(word) & work.numbers.report_on(1, 2) & letters.describe(character'('a'));
    end if;
    (top, rest) := word;
    word <= (7 downto 4 => 4x"a", others => '0') when top else (top, rest);
    with count select rest := 7d"1" when setup.mode, (others => '0') when others;
    case word(1 downto 0) is
      when setup.code => inner <= force maximum(1, 2);
      when others => inner <= release;
    end case;
    case? word(1 downto 0) is
      when "1-" => null;
      when "00" | "01" => std.env.finish;
    end case?;
  end process;

  size : case width generate
    when small : 1 to 8 =>
      signal local : bit;
    begin
      local <= '1';
    when others =>
  end generate;

  either : if narrow : half < 2 generate
  elsif half < 4 generate
  else wide : generate
  end generate;
end;
