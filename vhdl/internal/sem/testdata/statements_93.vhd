entity statements is
  generic (n : natural := 4);
  port (i : in bit; o : out bit; sel : in bit_vector(n - 1 downto 0));
begin
  passive : process (i) begin
    /* ERROR cannot assign a signal */ o <= '1';
  end process;
end;

architecture a of statements is
  type state is (idle, busy, done);
  function any (v : bit_vector) return bit is begin return '1'; end;
  signal s, clk, reset : bit;
  signal two : bit_vector(1 downto 0);
  signal wired : any bit bus;
  constant ones : bit_vector(1 downto 0) := "1" & '1';
  procedure pause is begin wait for 1 ns; end;
  procedure pause_twice is begin pause; pause; end;
  procedure set (signal target : out bit) is begin target <= '1'; end;
  disconnect wired : bit after 1 ns;
  disconnect /* ERROR already has a disconnection */ wired : bit after 2 ns;
  disconnect /* ERROR only a guarded signal */ s : bit after 1 ns;
begin
  process
    variable v, w : bit;
    variable k : integer range 0 to 3;
    variable now_in : state;
    variable limited : integer range 0 to n;
  begin
    /* ERROR is assigned with "<=" */ s := '1';
    /* ERROR is assigned with ":=" */ v <= '1';
    /* ERROR mode in */ i <= '1';
    /* ERROR found generic "n" */ n := 1;
    /* ERROR implicit signal */ s'transaction <= '1';
    (v, w) := two;
    /* ERROR must follow from the value */ (v, w) := "01";
    (v, /* ERROR names this twice */ v) := two;
    (v, w) := /* STRICT expected 2 elements, found 3 */ two & '1';
    s <= '1' after /* STRICT cannot be negative */ -1 ns;
    s <= '1' after 2 ns, '0' after /* STRICT must increase */ 1 ns;
    s <= reject /* STRICT cannot exceed */ 2 ns inertial '1' after 1 ns;
    s <= /* ERROR only a guarded signal */ null;
    wired <= null after 1 ns;
    set(/* ERROR needs the name of a signal */ v);
    set(/* ERROR must be a static name */ two(k));
    /* ERROR is a signal, not a procedure */ s;
    wait on /* ERROR found variable "v" */ v;
    wait on /* ERROR must be static */ two(k);
    /* ERROR within a loop */ exit;
    /* ERROR only a subprogram */ return;
    rows : for row in 0 to 1 loop
      /* ERROR found loop parameter */ row := 1;
      next /* ERROR not the label of a loop */ columns;
      exit rows when row = 1;
    end loop;
    /* STRICT used twice */ rows : loop exit rows; end loop;

    case /* ERROR no choice covers busy and done */ now_in is when idle => null; end case;
    case k is when 0 to 2 => null; when /* ERROR 2 is chosen twice */ 2 | 3 => null; end case;
    case k is when 0 to 3 => null; when /* STRICT outside 0 to 3 */ 4 => null; end case;
    case /* ERROR -2147483648 to -1 and 4 to 2147483647 */ k + 0 is when 0 to 3 => null; end case;
    case k is when /* STRICT locally static */ n => null; when others => null; end case;
    case k is when /* ERROR must be static */ limited => null; when others => null; end case;
    case /* STRICT must cover all of integer */ limited is when 0 to 4 => null; end case;
    case /* ERROR expected a discrete value */ now is when others => null; end case;
    case two is when "00" | "01" | "10" | ones => null; end case;
    case /* ERROR only 1 of the 4 */ two is when "00" => null; end case;
    case two is when "11" | /* ERROR "11" is chosen twice */ ones => null; when others => null; end case;
    case two is when /* ERROR choice of 2 elements */ "0" => null; when others => null; end case;
    case /* STRICT must be locally static */ sel is when "0000" => null; when others => null; end case;
  end process;

  process (clk) begin
    /* ERROR cannot have a wait statement */ wait;
    /* ERROR "pause_twice" waits */ pause_twice;
  end process;

  clocked : process (clk) begin
    if /* WARNING lacks "reset" */ reset = '1' then
      o <= '0';
    elsif clk'event and clk = '1' then
      o <= i;
    end if;
  end process;

  combinational : process (i) begin
    o <= i and /* WARNING lacks "s" and "two" */ s and two(0);
  end process;

  complete : process (i, two) begin
    o <= i and two(sel'low);
  end process;

  /* WARNING never suspends */ spin : process begin end process;
  pause;
  /* ERROR needs a guarded block */ s <= guarded '1';
  /* ERROR must be "guarded" */ wired <= '1';
  two <= /* ERROR expected 2 elements, found 3 */ "111";

  latch : block (clk = '1') begin
    wired <= guarded i;
    s <= guarded i when guard else '0';
  end block;

  only_if_wide : if n > 8 generate
    two <= /* STRICT expected 2 elements, found 3 */ "111";
  end generate;

  not_static : if /* ERROR must be static */ s = '1' generate end generate;
end;
