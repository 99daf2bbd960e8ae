-- Joins the procedures of user_pkg to the machine. A system has one at most.
use work.user_pkg.all;

entity user_link is
end entity;

architecture structure of user_link is
begin
  native : entity work.user_steps
    port map (text => user.text, last => user.last, sent => user.sent, taken => user_taken, low => user_low, high => user_high);
end architecture;
