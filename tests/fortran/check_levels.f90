!> The formulas and the three levels of use, for one column and for a batch.
program check_levels
  use oilmix, only: oilmix_breakage_rate, oilmix_collide, oilmix_forcing, &
                    oilmix_friction_velocity, oilmix_kpp, oilmix_kpp_profile, &
                    oilmix_message_length, oilmix_model, oilmix_oil, oilmix_sources, oilmix_step, &
                    oilmix_stokes_from_wave, oilmix_water
  use testing, only: wp, build, expect, expect_ok, near, not_a_number, same_bits
  implicit none

  integer, parameter :: layers = 12, columns = 300  ! Enough columns for threads
  character(len=oilmix_message_length) :: message
  type(oilmix_model) :: model
  type(oilmix_forcing) :: forcing(columns)
  real(wp), dimension(layers, columns) :: thickness, buoyancy, u, v
  real(wp), allocatable :: start(:, :, :), start_bed(:, :)
  integer :: wet(columns), status

  call check_values()
  call build(model, "droplets%bins = 8, aggregates%enabled = T, breakup%activity = 'continuous'")
  call make_columns()
  call coefficients()
  call source_terms()
  call whole_step()
  call strided_arguments()
  call collisions_alone()
  print "(a)", "passed"

contains

  !> Liu et al.'s case 1, and Yang et al.'s 60 m wave at 25 m.
  subroutine check_values()
    type(oilmix_forcing) :: waves
    real(wp) :: viscosity, lagrangian, oil

    call expect(near(oilmix_friction_velocity(6.0_wp, 1028.0_wp, 10.0_wp), 6.328e-3_wp, &
                     1.0e-4_wp), "u*")
    call expect(near(oilmix_breakage_rate(1.0e-3_wp, 0.1_wp, &
                                          oilmix_oil(887.0_wp, 0.0222_wp, 0.0139_wp), &
                                          oilmix_water(1028.0_wp, 1.08e-3_wp)), &
                     8.12874_wp, 1.0e-5_wp), "breakage rate")
    call build(model, "")
    waves = oilmix_forcing(u_star=0.0125_wp, buoyancy_flux=-6.8257e-9_wp, &
                           boundary_layer_depth=100.0_wp)
    call oilmix_stokes_from_wave(0.8_wp, 60.0_wp, 4.0e3_wp, waves%stokes_surface, &
                                 waves%stokes_decay_depth)
    call oilmix_kpp_profile(model, waves, 25.0_wp, status, message, viscosity=viscosity, &
                            lagrangian_viscosity=lagrangian, oil_diffusivity=oil)
    call expect_ok(status, message)
    call expect(all(near([viscosity, viscosity/lagrangian, oil], &
                         [0.31023_wp, 1.1585_wp, 0.19577_wp], 1.0e-4_wp)), "yang2015")
  end subroutine check_values

  !> Land and all under the bed hold NaNs that trap when they are used.
  subroutine make_columns()
    integer :: j, k

    allocate (start(model%classes, layers, columns), source=not_a_number())
    allocate (start_bed(model%classes, columns), source=not_a_number())
    thickness = not_a_number()
    buoyancy = thickness
    u = thickness
    v = thickness
    do j = 1, columns
      wet(j) = modulo(j, layers + 1)
      forcing(j)%u_star = not_a_number()
      if (wet(j) == 0) cycle
      forcing(j) = oilmix_forcing(u_star=1.0e-4_wp*j, buoyancy_flux=1.0e-9_wp*(100 - j), &
                                  stokes_surface=0.1_wp, bottom_stress=0.05_wp*modulo(j, 3))
      start_bed(:, j) = 1.0_wp
      do k = 1, wet(j)
        thickness(k, j) = merge(0.0_wp, 0.5_wp*k, modulo(j + k, 7) == 0 .and. wet(j) > 1)
        buoyancy(k, j) = -1.0e-5_wp*k**2
        u(k, j) = 0.1_wp/k
        v(k, j) = 0.0_wp
        start(:, k, j) = 1.0e-3_wp/k
      end do
    end do
  end subroutine make_columns

  subroutine coefficients()
    real(wp), dimension(layers + 1, columns) :: viscosity, lagrangian, oil
    real(wp) :: depth(columns), one(layers + 1), one_depth
    integer :: j, n

    call oilmix_kpp(model, forcing, thickness, status, message, buoyancy, u, v, &
                    viscosity=viscosity, lagrangian_viscosity=lagrangian, oil_diffusivity=oil, &
                    boundary_layer_depth=depth, wet_layers=wet)
    call expect_ok(status, message)
    call expect(all(lagrangian <= viscosity) .and. any(lagrangian < viscosity), "K_L = K / L")
    do j = 1, columns
      n = wet(j)
      call expect(all(same_bits(oil(n + 2:, j), 0.0_wp)), "no mixing under the bed")
      if (n == 0) cycle
      call oilmix_kpp(model, forcing(j), thickness(:n, j), status, message, buoyancy(:n, j), &
                      u(:n, j), v(:n, j), oil_diffusivity=one(:n + 1), &
                      boundary_layer_depth=one_depth)
      call expect_ok(status, message)
      call expect(all(same_bits(one(:n + 1), oil(:n + 1, j))), "one column's coefficients")
      call expect(same_bits(one_depth, depth(j)), "one column's depth")
    end do
  end subroutine coefficients

  subroutine source_terms()
    real(wp), allocatable :: change(:, :, :), bed_change(:, :), one(:, :), one_bed(:), net(:)
    integer :: j, n

    allocate (change, mold=start)
    allocate (bed_change, mold=start_bed)
    allocate (one(model%classes, layers), one_bed(model%classes), net(model%classes))
    call oilmix_sources(model, forcing, thickness, start, change, status, message, buoyancy, u, v, &
                        bed=start_bed, bed_tendency=bed_change, wet_layers=wet)
    call expect_ok(status, message)
    do j = 1, columns
      n = wet(j)
      call expect(all(same_bits(change(:, n + 1:, j), 0.0_wp)), "no sources under the bed")
      if (n == 0) cycle
      call oilmix_sources(model, forcing(j), thickness(:n, j), start(:, :n, j), one(:, :n), &
                          status, message, buoyancy(:n, j), u(:n, j), v(:n, j), &
                          bed=start_bed(:, j), bed_tendency=one_bed)
      call expect_ok(status, message)
      call expect(all(same_bits(one(:, :n), change(:, :n, j))), "one column's sources")
      call expect(all(same_bits(one_bed, bed_change(:, j))), "one column's bed tendency")
      net(:) = matmul(one(:, :n), thickness(:n, j)) + one_bed
      call expect(abs(sum(net, model%is_oil)) < 1.0e-12_wp*sum(abs(net)), "sources keep the oil")
    end do
  end subroutine source_terms

  subroutine whole_step()
    real(wp), allocatable :: state(:, :, :), bed(:, :), one(:, :), one_bed(:)
    integer :: j, n

    allocate (state, source=start)
    allocate (bed, source=start_bed)
    allocate (one(model%classes, layers), one_bed(model%classes))
    call oilmix_step(model, 60.0_wp, forcing, thickness, state, status, message, buoyancy, u, v, &
                     bed=bed, wet_layers=wet)
    call expect_ok(status, message)
    do j = 1, columns
      n = wet(j)
      call expect(all(same_bits(state(:, n + 1:, j), start(:, n + 1:, j))), "land is untouched")
      if (n == 0) cycle
      one(:, :) = start(:, :, j)
      one_bed(:) = start_bed(:, j)
      call oilmix_step(model, 60.0_wp, forcing(j), thickness(:n, j), one(:, :n), status, message, &
                       buoyancy(:n, j), u(:n, j), v(:n, j), bed=one_bed)
      call expect_ok(status, message)
      call expect(all(same_bits(one, state(:, :, j))), "one column's step")
      call expect(all(same_bits(one_bed, bed(:, j))), "one column's bed")
      call expect(one(8, 1) < start(8, 1, j), "the largest droplets break")
      call expect(near(sum(matmul(one(:, :n), thickness(:n, j)) + one_bed, model%is_oil), &
                       sum(matmul(start(:, :n, j), thickness(:n, j)) + start_bed(:, j), &
                           model%is_oil), 1.0e-13_wp), "the step keeps the oil")
    end do
  end subroutine whole_step

  !> Sections that are not contiguous, as those of a host with halos are.
  subroutine strided_arguments()
    real(wp), allocatable :: whole(:, :, :), alternate(:, :, :)
    integer :: flags(columns)

    allocate (whole, alternate, source=start)
    flags = -1
    call oilmix_step(model, 1.0_wp, forcing, thickness, whole, status, message, buoyancy, u, v, &
                     wet_layers=wet)
    call oilmix_step(model, 1.0_wp, forcing(::2), thickness(:, ::2), alternate(:, :, ::2), status, &
                     message, buoyancy(:, ::2), u(:, ::2), v(:, ::2), wet_layers=wet(::2), &
                     column_status=flags(::2))
    call expect_ok(status, message)
    call expect(all(same_bits(alternate(:, :, ::2), whole(:, :, ::2))), "strided columns step")
    call expect(all(same_bits(alternate(:, :, 2::2), start(:, :, 2::2))), "the others do not")
    call expect(all(flags(::2) == 0) .and. all(flags(2::2) == -1), "strided flags")
  end subroutine strided_arguments

  subroutine collisions_alone()
    real(wp) :: cells(model%classes, 2)

    cells = 0.0_wp
    cells(:model%droplets + model%sediments, :) = 0.01_wp
    call oilmix_collide(model, 10.0_wp, [1.0e-4_wp, 0.0_wp], cells, status, message)
    call expect_ok(status, message)
    call expect(all(cells(:8, 1) < 0.01_wp), "oil is trapped")
    call expect(all(same_bits(cells(:8, 2), 0.01_wp)), "none is in still water")
    call expect(near(sum(cells(:, 1), model%is_oil), 0.08_wp, 1.0e-13_wp), "the oil is kept")
  end subroutine collisions_alone
end program check_levels
