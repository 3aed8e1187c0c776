Maximize
 gain: a - 0.2 b
Subject To
 tie: 0.3 a - 0.1 b <= 1
End
