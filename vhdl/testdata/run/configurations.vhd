-- standard: 93
-- top: chosen
-- Default binding, specifications, a configuration of generate statements, and the paths that result.
entity leaf is
  generic (id : integer := -1; scale : integer := 1);
  port (input : in integer := 5);
end;

entity twig is
  generic (id : integer := -1; scale : integer := 1);
  port (input : in integer := 5);
end;

architecture one of twig is
begin
  assert false report "one " & integer'image(id * scale + input) & " " & input'path_name severity note;
end;

architecture two of leaf is
begin
  assert false report "two " & integer'image(id * scale + input) & " " & input'instance_name severity note;
end;

entity tb is end;

architecture a of tb is
  component leaf
    generic (id : integer := 9);
  end component;
  component other
    generic (number : integer);
    port (value : in integer);
  end component;
  signal seven : integer := 7;
  for specified : other use entity work.twig(one) generic map (id => number, scale => 100) port map (input => value);
begin
  by_default : leaf;
  specified : other generic map (3) port map (seven);
  rows : for i in 1 to 4 generate
    cell : leaf generic map (10 * i);
  end generate;
  maybe : if true generate
    inner : block
      generic (depth : integer);
      generic map (depth => 2);
      port (seen : in integer);
      port map (seen => seven);
    begin
      cell : other generic map (depth) port map (seen);
    end block;
  end generate;
end;

configuration chosen of tb is
  for a
    for rows(1 to 2)
      for cell : leaf use entity work.twig(one); end for;
    end for;
    for rows(4)
      for all : leaf use entity work.twig(one) generic map (id => id, scale => -1); end for;
    end for;
    for maybe
      for inner
        for cell : other use entity work.leaf(two) generic map (number) port map (value); end for;
      end for;
    end for;
  end for;
end;
