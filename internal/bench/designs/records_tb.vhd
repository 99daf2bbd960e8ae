-- A ring of packet routers in the two-process style: all state in one record
-- with arrays of records within, and record ports. Most links are idle at a time.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

package ring_types is
  type flit is record
    valid   : std_ulogic;
    target  : unsigned(7 downto 0);
    payload : std_logic_vector(31 downto 0);
  end record;
  type flits is array (natural range <>) of flit;
  constant no_flit : flit := ('0', x"00", x"00000000");
end package;

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.ring_types.all;

entity router is
  generic (id, count : natural);
  port (clk, rst_n : in std_ulogic; input : in flit; output : out flit := no_flit; total : out unsigned(31 downto 0));
end entity;

architecture rtl of router is
  type queue is record
    entries    : flits(0 to 3);
    head, tail : natural range 0 to 3;
    level      : natural range 0 to 4;
  end record;
  type queues is array (0 to 1) of queue;
  type registers is record
    waiting : queues;
    turn    : natural range 0 to 1;
    noise   : std_logic_vector(15 downto 0);
    sum     : unsigned(31 downto 0);
    output  : flit;
  end record;
  constant empty : queue     := ((others => no_flit), 0, 0, 0);
  constant start : registers := ((others => empty), 0, std_logic_vector(to_unsigned(251 * id + 1, 16)), (others => '0'), no_flit);

  procedure push(q : inout queue; f : flit) is
  begin
    if f.valid = '1' and q.level < 4 then
      q.entries(q.tail) := f;
      q.tail            := (q.tail + 1) mod 4;
      q.level           := q.level + 1;
    end if;
  end procedure;

  signal r, rin : registers := start;
begin
  comb : process (r, input, rst_n)
    variable v    : registers;
    variable made : flit;
  begin
    v        := r;
    v.noise  := r.noise(14 downto 0) & (r.noise(15) xor r.noise(13) xor r.noise(12) xor r.noise(10));
    v.output := no_flit;
    for i in 0 to 1 loop
      if v.output.valid = '0' and r.waiting((r.turn + i) mod 2).level > 0 then
        v.turn                  := (r.turn + i) mod 2;
        v.output                := r.waiting(v.turn).entries(r.waiting(v.turn).head);
        v.waiting(v.turn).head  := (r.waiting(v.turn).head + 1) mod 4;
        v.waiting(v.turn).level := r.waiting(v.turn).level - 1;
      end if;
    end loop;
    if input.valid = '1' and input.target = id then
      v.sum := rotate_left(r.sum, 5) + unsigned(input.payload);
    else
      push(v.waiting(0), input);
    end if;
    if r.noise(4 downto 0) = "00000" then
      made := ('1', to_unsigned(to_integer(unsigned(r.noise(15 downto 5))) mod count, 8), std_logic_vector(r.sum(15 downto 0)) & r.noise);
      push(v.waiting(1), made);
    end if;
    if rst_n = '0' then
      v := start;
    end if;
    rin    <= v;
    output <= r.output;
    total  <= r.sum;
  end process;

  regs : process (clk)
  begin
    if rising_edge(clk) then
      r <= rin;
    end if;
  end process;
end architecture;

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.ring_types.all;

entity records_tb is
  generic (cycles : positive := 100000; copies : positive := 16);
end entity;

architecture bench of records_tb is
  type words is array (0 to copies - 1) of unsigned(31 downto 0);
  signal clk, rst_n : std_ulogic := '0';
  signal links      : flits(0 to copies - 1);
  signal totals     : words;
begin
  ring : for n in links'range generate
    one : entity work.router generic map (n, copies) port map (clk, rst_n, links(n), links((n + 1) mod copies), totals(n));
  end generate;

  process
    variable sum : unsigned(31 downto 0) := (others => '0');
  begin
    for i in 1 to cycles loop
      clk <= '0';
      wait for 5 ns;
      clk <= '1';
      wait for 5 ns;
      rst_n <= '1';
    end loop;
    for n in totals'range loop
      sum := sum + totals(n);
    end loop;
    report "checksum " & integer'image(to_integer(sum(30 downto 0)));
    wait;
  end process;
end architecture;
