use std.textio.all;

entity tb is
end entity;

architecture test of tb is
  type node;
  type list is access node;
  type node is record
    name : line;
    rest : list;
  end record;
  type lists is array (0 to 2) of list;
  type integers is array (natural range <>) of integer;
  type vectors is file of integers;
begin
  process
    variable head, old : list;
    variable several   : lists := (others => new node);
    variable l         : line;
    variable v         : integers(1 to 2);
    variable length    : natural;
    variable status    : file_open_status;
    variable t         : time;
    file data          : vectors;
    file words         : text;
  begin
    assert several(0) /= several(1);
    for i in 1 to 1000 loop
      head := new node'(new string'(integer'image(i)), head);
    end loop;
    while head.name.all /= "7" loop
      old  := head;
      head := head.rest;
      deallocate(old.name);
      deallocate(old);
    end loop;
    assert old = null and head.rest.name'length = 1 and head.rest.name(1) = '6';
    l := new string(5 downto 3);
    assert l'left = 5 and not l'ascending;
    deallocate(l);

    file_open(status, data, "no/such/file");
    assert status = name_error;
    file_open(data, "vectors.bin", write_mode);
    write(data, (1, 2, 3));
    write(data, (0 => 4));
    file_close(data);
    file_open(data, "vectors.bin");
    read(data, v, length);
    assert v = (1, 2) and length = 3;
    read(data, v, length);
    assert v(1) = 4 and length = 1 and endfile(data);

    file_open(words, "words.txt", write_mode);
    write(l, 42, right, 5);
    write(l, string'(" 1.5 ns"));
    writeline(words, l);
    file_close(words);
    file_open(words, "words.txt");
    readline(words, l);
    read(l, length);
    read(l, t);
    assert length = 42 and t = 1500 ps and endfile(words);
    report "done";
    wait;
  end process;
end architecture;
