* The cheapest day's food that meets four needs. Columns are portions; costs are in cents.
NAME          DIET
ROWS
 N  cost
 G  energy
 G  protein
 G  calcium
 L  fat
COLUMNS
    oats      cost                12   energy             150
    oats      protein              5   calcium             20
    oats      fat                  3
    milk      cost                25   energy             120
    milk      protein              8   calcium            290
    milk      fat                  5
    eggs      cost                45   energy             140
    eggs      protein             12   calcium             50
    eggs      fat                 10
    beans     cost                30   energy             230
    beans     protein             15   calcium             80
    beans     fat                  1
    bread     cost                18   energy             160
    bread     protein              6   calcium             60
    bread     fat                  2
    peanuts   cost                20   energy             290
    peanuts   protein             13   calcium             45
    peanuts   fat                 25
RHS
    needs     energy            2100   protein             70
    needs     calcium           1000   fat                 70
BOUNDS
 UP most      oats                 4
 UP most      milk                 4
 UP most      eggs                 2
 UP most      beans                3
 UP most      bread                4
 UP most      peanuts              2
ENDATA
