* Written by perigee, model format 1
NAME FIRST~20RELEASE FREE
OBJSENSE
    MAX
ROWS
 N net~20gain
 L cap
 G 1st~20band
COLUMNS
 x[1] net~20gain 3
 x[1] cap 1
 x[1] 1st~20band 1
 end net~20gain 2
 end cap 1
 end 1st~20band -1
 ~constant net~20gain 10
RHS
 RHS cap 7
 RHS 1st~20band 1
RANGES
 RANGE 1st~20band 1
BOUNDS
 FX BOUND ~constant 1
QUADOBJ
 x[1] x[1] -1
ENDATA
