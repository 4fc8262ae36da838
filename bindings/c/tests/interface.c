/* Every call, on good and on bad input. The expected values are from tests/data. It is C and C++. */

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "compton_rocket.h"

#define EXPECT(condition) expect(condition, __LINE__)
#define OK(call) EXPECT((call) == CR_OK)
#define FAILS(call, status, words) EXPECT((call) == (status) && says(words))
#define NULLED(call, name) FAILS(call, CR_NULL_POINTER, "`" name "` is a null pointer")

static char message[1024];

static int says(const char *words) {
    return cr_message(message, sizeof message) == CR_OK && strstr(message, words) != NULL;
}

static void expect(int holds, int line) {
    if (!holds) {
        says("");
        fprintf(stderr, "line %d fails; the last message is: %s\n", line, message);
        exit(EXIT_FAILURE);
    }
}

static int near(double value, double expected, double tolerance) { return fabs(value / expected - 1) <= tolerance; }

static double power_law(double radius, void *scale) { return *(const double *)scale * pow(radius / 1e15, -0.75); }

static double final_gamma(CrModel *model) {
    CrFlight *flight;
    double gamma = 0;
    OK(cr_model_fly(model, &flight));
    OK(cr_model_free(model));
    OK(cr_flight_final_gamma(flight, &gamma));
    OK(cr_flight_free(flight));
    return gamma;
}

static void flights(void) {
    CrModel *model, *changed;
    CrFlight *flight;
    CrOutcome outcome;
    double r_s, height, values[2] = {0, 0};
    OK(cr_model_from_file("examples/quasar.toml", &model));
    OK(cr_model_schwarzschild_radius(model, &r_s));
    OK(cr_model_fly(model, &flight));
    OK(cr_flight_ending(flight, &outcome, &height));
    EXPECT(outcome == CR_REACHED && near(height, 1e5 * r_s, 1e-12));
    double heights[2] = {10 * r_s, 1e6 * r_s};
    FAILS(cr_flight_gamma_at(flight, 2, heights, values), CR_REFUSED, "height");
    EXPECT(values[0] == 0);
    heights[1] = height;
    OK(cr_flight_gamma_at(flight, 2, heights, values));
    EXPECT(near(values[0], 2, 1e-12) && near(values[1], 20.82416687, 1e-6));
    FAILS(cr_flight_theta_at(flight, 2, heights, values), CR_REFUSED, "held fixed");
    FAILS(cr_flight_gamma_at(flight, (size_t)-1, heights, values), CR_REFUSED, "negative");
    NULLED(cr_flight_gamma_at(flight, 2, NULL, values), "heights");
    NULLED(cr_flight_ending(flight, NULL, &height), "outcome");
    NULLED(cr_flight_final_gamma(NULL, values), "flight");
    OK(cr_flight_free(flight));

    FAILS(cr_model_with(model, "disc.outre", "1 pc", &changed), CR_REFUSED, "disc.outer");
    EXPECT(changed == NULL);
    FAILS(cr_model_with(model, "disc.outer", "\xff", &changed), CR_REFUSED, "UTF-8");
    OK(cr_model_with(model, "disc.outer", "10 Rs", &changed));
    OK(cr_model_free(model));
    OK(cr_model_with(changed, "plasma.gamma_max", "1e7", &model));
    OK(cr_model_free(changed));
    EXPECT(near(final_gamma(model), 58.88, 1e-4));

    OK(cr_model_from_toml("black_hole.mass = '1e9 Msun'\ndisc = { eddington = 1, outer = '3e3 Rs' }\nheating.power = '0 W'\n"
                          "plasma = { kind = 'thermal', theta = 0.01 }\nflight = { gamma = 2, end = '1e5 Rs' }",
                          &model));
    OK(cr_model_fly(model, &flight));
    OK(cr_flight_theta_at(flight, 2, heights, values));
    EXPECT(near(values[1], 1.461573801e-06, 1e-6));
    OK(cr_flight_free(flight));
    OK(cr_model_free(model));
}

static void own_discs(void) {
    CrModel *bare, *table, *function;
    CrFlight *flight;
    double scale = 1e5, radii[2] = {1e15, 1e17}, kelvin[2] = {1e5, 1e5 * pow(100, -0.75)};
    OK(cr_model_from_toml("black_hole.mass = '1e9 Msun'\nplasma = { index = 2, gamma_max = 1e5 }", &bare));
    OK(cr_model_with_disc_table(bare, 2, radii, kelvin, &table));
    OK(cr_model_with_disc_function(bare, radii[0], radii[1], power_law, &scale, &function));
    const double gamma = final_gamma(table);
    EXPECT(gamma > 2 && near(final_gamma(function), gamma, 1e-6));

    scale = -1;
    OK(cr_model_with_disc_function(bare, radii[0], radii[1], power_law, &scale, &function));
    FAILS(cr_model_fly(function, &flight), CR_REFUSED, "radius");
    OK(cr_model_free(function));
    NULLED(cr_model_with_disc_function(bare, 1, 2, NULL, NULL, &function), "temperature");
    NULLED(cr_model_with_disc_table(bare, 2, radii, NULL, &table), "temperatures");
    OK(cr_model_free(bare));
}

static void cells(void) {
    CrModel *model;
    CrCells *made;
    size_t bytes;
    double r_s, forces[2][4], again[2][4], by_velocity[2][4][3], by_theta[2][4], gains[2][4];
    double u[2][3] = {{0, 0, 0}, {0, 0, 0}}, theta[2] = {1e-4, 1e-4};
    OK(cr_model_from_toml("black_hole.mass = '10 Msun'\ndisc = { eddington = 1, outer = '3e3 Rs' }", &model));
    OK(cr_model_schwarzschild_radius(model, &r_s));
    double positions[2][3] = {{20 * r_s, 0, 0}, {40 * r_s, 0, 12 * r_s}};
    FAILS(cr_model_cells(model, 2, positions[0], 1e-3, 3, 1, &made), CR_REFUSED, "cell 0");
    positions[0][2] = 30 * r_s;
    OK(cr_model_cells(model, 2, positions[0], 1e-3, 3, 1, &made));
    OK(cr_model_free(model));
    {
        /* A cold gas has 3 theta/2, and a hot one 3 theta - 1. */
        const double known[2] = {1e-7, 1e5};
        double energy[2], back[2];
        OK(cr_kinetic_energy(2, known, energy));
        EXPECT(fabs(energy[0] / 1.5e-7 - 1) < 1e-6 && fabs(energy[1] / 299999 - 1) < 1e-6);
        OK(cr_theta(2, energy, back));
        EXPECT(fabs(back[0] / known[0] - 1) < 1e-9 && fabs(back[1] / known[1] - 1) < 1e-9);
        energy[1] = -1;
        FAILS(cr_theta(2, energy, back), CR_REFUSED, "kinetic energy");
        NULLED(cr_kinetic_energy(2, known, NULL), "energy");
    }
    OK(cr_cells_bytes(made, &bytes));
    EXPECT(bytes > 200 && bytes < 16000);

    OK(cr_cells_four_force(made, 1, 1, u[1], &theta[1], forces[1]));
    EXPECT(near(forces[1][1], 7.402467551e-14, 1.5e-3) && near(forces[1][0] * 2.99792458e10, 7.858513717e-06, 1e-3));
    OK(cr_cells_derivatives(made, 0, 2, u[0], theta, again[0], by_velocity[0][0], by_theta[0]));
    u[1][2] = 1e-3;
    OK(cr_cells_four_force(made, 0, 2, u[0], theta, forces[0]));
    EXPECT(near(by_velocity[1][1][2], (forces[1][1] - again[1][1]) / 1e-3, 1e-2) && by_theta[1][0] < 0);
    OK(cr_cells_step(made, 0, 2, u[0], theta, 0, 1e-9, gains[0]));
    EXPECT(near(gains[1][1], 1e-9 * forces[1][1], 1e-3) && u[1][0] > 0);

    theta[1] = 2;
    FAILS(cr_cells_four_force(made, 1, 1, u[1], &theta[1], forces[1]), CR_SOME_CELLS_FAILED, "cell 1: theta");
    FAILS(cr_cells_step(made, 0, 2, u[0], theta, 0, 1e-9, gains[0]), CR_SOME_CELLS_FAILED, "cell 1");
    EXPECT(theta[1] == 2 && gains[1][1] == 0 && gains[0][3] > 0);
    FAILS(cr_cells_step(made, 0, 1, u[0], theta, 0, -1, gains[0]), CR_REFUSED, "-1");
    FAILS(cr_cells_four_force(made, 1, 2, u[0], theta, forces[0]), CR_REFUSED, "there are 2");
    NULLED(cr_cells_four_force(made, 0, 2, u[0], theta, NULL), "forces");
    NULLED(cr_cells_derivatives(made, 0, 2, u[0], theta, again[0], NULL, by_theta[0]), "by_velocity");
    OK(cr_cells_free(made));
}

int main(void) {
    CrModel *model;
    char tiny[4] = "xyz";
    EXPECT(says("") && message[0] == 0);
    flights();
    own_discs();
    cells();
    FAILS(cr_model_from_toml("[disc", &model), CR_REFUSED, "line 1");
    FAILS(cr_model_from_file("no such file", &model), CR_REFUSED, "no such file");
    NULLED(cr_model_from_toml(NULL, &model), "toml");
    NULLED(cr_model_from_toml("", NULL), "model");
    NULLED(cr_cells_free(NULL), "cells");
    NULLED(cr_model_free(NULL), "model");
    EXPECT(cr_message(NULL, 9) == CR_NULL_POINTER && cr_message(tiny, 0) == CR_REFUSED);
    EXPECT(cr_message(tiny, sizeof tiny) == CR_OK && strcmp(tiny, "`mo") == 0);
    return 0;
}
