Minimize
 cost: a + b
Subject To
 need: 0.3 a + 0.7 b >= 1
 room: a + b <= 1.4
End
