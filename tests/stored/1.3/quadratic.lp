Minimize
 cost: - 4 x - 5 y + z + [ 2 x^2 + 2 y^2 + 2 z^2 ] / 2
Subject To
 cap: x + y + z <= 2.5
 gap: x - y <= 3
End
