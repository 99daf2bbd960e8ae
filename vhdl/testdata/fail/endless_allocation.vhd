-- failed:
--   the allocated objects would take more than 1024 MiB
entity tb is
end;

architecture a of tb is
begin
  process
    type text is access string;
    variable t : text;
  begin
    t := new string(1 to 2 ** 30 - 4); -- here
    wait;
  end process;
end;
