Maximize
 gain: 0.3 a + 0.7 b + 0.1
Subject To
 mass: 0.7 a + 1.1 b <= 10
 mix: a - 0.3 b >= 1
End
