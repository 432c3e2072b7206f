"""A primal-dual interior-point method that factorises along the time axis. See docs/method.md.

After presolve, the linear program in the hourly columns x and the capacity decisions z is

    minimise    c'x + f'z
    subject to  A x = b + T z            the hourly rows, with duals y
                x + v = u + U z          x, v >= 0, with duals s, w >= 0
                G z = g                  the first-stage rows, with duals q
                0 <= z <= z_max

A prime is a transpose. The modules, from the outside in:

    curve, point_solver, answer          warm starts, screening, and the checked solution
    stepwise, presolve, restriction      the program in the form above
    iterate, convergence                 the starting point and the termination test
    predictor_corrector                  one iteration of Mehrotra's method
    newton, sparsity                     the normal equations, bordered by the decisions
    block_tridiagonal, low_rank_border   their Cholesky factor and Schur complement
    dual_bound, shrinking, candidates    the lower bound, and pricing of screened-out units
    crossover                            from the centre of the optimal face to a vertex
    column_kernels, blocks, simd, jit    the compiled loops
"""
