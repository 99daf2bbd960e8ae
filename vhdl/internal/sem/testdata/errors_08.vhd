package stack is
  generic (type item; depth : positive; function image (x : item) return string is <>);
  constant empty : boolean := depth = 0;
end;

package /* ERROR generic "item" needs an actual */ no_type is new work.stack generic map (depth => 1, image => to_string);
package /* ERROR "image" is not declared */ no_image is new work.stack generic map (bit, 1);
package wrong_image is new work.stack generic map (bit, 1, /* ERROR there is no now [bit return string] */ now);
package bits is new work.stack generic map (bit, 1, to_string);
package again is new /* ERROR has no generics to give */ work.bits;

use /* ERROR only its instances can be used */ work.stack.all;
package user is end;

package opaque is
  generic (type t; a : t; package store is new work.stack generic map (<>));
  constant same : boolean := a = a;
  constant sum : t := a /* ERROR no operator "+" */ + a;
end;

package not_a_stack is new work.opaque generic map (bit, '0', /* ERROR needs an instance of package "stack" */ std.textio);

library ieee;
use ieee.std_logic_1164.all;

entity errors is end;

architecture a of errors is
  type counter is protected
    procedure step;
    impure function /* ERROR has no body */ value return integer;
  end protected;
  type counter is protected body
    variable count : integer;
    procedure step is begin
      /* ERROR cannot have a wait statement */ wait;
    end;
  end protected body;
  type /* ERROR has no body */ hollow is protected end protected;
  shared variable one, two : counter;
  shared variable plain : /* STRICT must be of a protected type */ integer;
  signal s : /* ERROR only a variable */ counter;

  type words is array (natural range <>) of std_logic_vector;
  type bundle is record
    data : std_logic_vector;
    valid : std_logic;
  end record;
  signal w1 : /* ERROR needs the bounds */ words(0 to 1);
  signal b1 : bundle(/* ERROR has no element "date" */ date(0 to 1));
  signal v : std_logic_vector(1 downto 0);

  procedure swap generic (type t) parameter (a, b : inout t) is begin end;
  function not_generic is new /* ERROR not a generic function */ swap generic map (bit);
begin
  process
    variable x, y : bit;
  begin
    one. /* ERROR has no method "count" */ count := 1;
    /* ERROR cannot be assigned */ one := two;
    /* ERROR only its instances can be called */ swap(x, y);
    case? v is when "1-" => null; when /* ERROR could match both */ "-1" => null; when others => null; end case?;
    case? /* ERROR match no choice */ v is when "1-" => null; end case?;
    case? /* ERROR a bit or a std_ulogic */ plain is when others => null; end case?;
    v <= /* STRICT expected 2 elements, found 3 */ (v, '1');
    /* ERROR expected the name of a signal */ x <= force '1';
    wait;
  end process;

  choose : case /* ERROR no choice covers true */ boolean'(false) generate
    when false =>
  end generate;
end;
