#!/usr/bin/env python3
"""Prints the constants of the exact solutions in solcx.toml and solkz.toml. Needs `pip install sympy`."""
from sympy import I, Matrix, Poly, Rational, cosh, exp, im, log, pi, re, sin, sinh, symbols

DIGITS = 50
x, rate = symbols("x rate")


def solve(equations, unknowns):
    """For linear equations."""
    system = Matrix(equations)
    rest = system.subs({unknown: 0 for unknown in unknowns})
    return system.jacobian(unknowns).evalf(DIGITS).LUsolve(-rest.evalf(DIGITS))


def solcx():
    """With u = U(x) cos πy, each half has ν (d²/dx² − π²)² U = −π² sin πx, and U = U'' = 0 at its wall."""
    unknowns = symbols("a_soft b_soft a_stiff b_stiff")

    def continuous(nu, s, a, b):
        """U, U', the shear stress and the normal stress, less factors and terms that both halves share."""
        u = (a * sinh(pi * s) + b * s * cosh(pi * s) - sin(pi * x) / (4 * pi**2)) / nu
        return Matrix([u, u.diff(x), nu * (u.diff(x, 2) + pi**2 * u), nu * (u.diff(x, 3) - 3 * pi**2 * u.diff(x))])

    jumps = continuous(1, x, *unknowns[:2]) - continuous(10**6, x - 1, *unknowns[2:])
    for name, value in zip(unknowns, solve(jumps.subs(x, Rational(1, 2)), unknowns)):
        print(f"{name} = {float(value)!r}")


def solkz():
    """With v = V(y) cos kx, V is the real part of three exponentials, and V = V'' = 0 at y = 0 and 1."""
    k, g = 3 * pi, log(10**6)
    # For V = exp(rate y): U, P over ν, and the force over ν.
    of_u = -rate / k
    shear = rate * of_u - k
    of_p = (2 * k**2 * of_u - (rate + g) * shear) / k
    of_force = (rate + g) * (of_p - 2 * rate) - k * shear
    roots = Poly(of_force.expand().evalf(DIGITS), rate).nroots(DIGITS, maxsteps=500)
    rates = [root for root in roots if im(root) > 0] + [(2 * I - g).evalf(DIGITS)]
    forced = (-I / of_force.subs(rate, rates[2])).evalf(DIGITS)
    a, b, c, d = unknowns = symbols("a b c d", real=True)
    sizes = [a + I * b, c + I * d, forced]
    at_wall = lambda y, n: sum(re((size * (r**n * exp(r * y)).evalf(DIGITS)).expand()) for size, r in zip(sizes, rates))
    values = dict(zip(unknowns, solve([at_wall(y, n) for y in (0, 1) for n in (0, 2)], unknowns)))
    for i, r in enumerate(rates, 1):
        for name, wave in ("c", "cos"), ("s", "sin"):
            print(f'{name}{i} = "exp({float(re(r))!r}*y)*{wave}({float(im(r))!r}*y)"')
    for name, factor in ("along", of_u), ("up", rate**0), ("push", of_p):
        modes = [complex((size.subs(values) * factor.subs(rate, r)).evalf(DIGITS)) for size, r in zip(sizes, rates)]
        print(f'{name} = "' + " ".join(f"{m.real:+}*c{i} {-m.imag:+}*s{i}" for i, m in enumerate(modes, 1)).lstrip("+") + '"')


solcx()
solkz()
