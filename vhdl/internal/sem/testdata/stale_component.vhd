entity counter is
  port (clk : in bit; count : out integer);
end;
architecture a of counter is begin end;

entity bench is end;

-- A default binding is an error only if it is elaborated.
architecture a of bench is
  component counter is
    port (clk : in bit := '0'; count : out real);
  end component;
begin
  never : if false generate
    /* WARNING but of type integer in the entity */ dut : counter;
  end generate;
end;
