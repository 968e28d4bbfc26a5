!> The largest columns and long batches need no more stack than small ones. The Python test runs
!> this with 256 kB for each thread.
program check_sizes
  use oilmix, only: oilmix_bad_argument, oilmix_collide, oilmix_forcing, oilmix_kpp, &
                    oilmix_message_length, oilmix_model, oilmix_sources, oilmix_step
  use testing, only: wp, build, expect, expect_error, expect_ok, near
  implicit none

  character(len=oilmix_message_length) :: message
  type(oilmix_model) :: model
  integer :: status

  call build(model, "droplets%bins = 500, aggregates%enabled = T")
  !$omp parallel num_threads(2)
  call run_column(model, 1000, by_class=.false.)
  !$omp end parallel
  call too_large()
  call build(model, "droplets%bins = 2")
  call run_column(model, 100000, by_class=.true.)
  call long_batch()
  print "(a)", "passed"

contains

  subroutine run_column(model, layers, by_class)
    type(oilmix_model), intent(in) :: model
    integer, intent(in) :: layers
    logical, intent(in) :: by_class

    character(len=oilmix_message_length) :: text
    type(oilmix_forcing) :: forcing
    real(wp), allocatable :: thickness(:), water(:), mixing(:)
    real(wp), allocatable :: state(:, :), change(:, :), each(:, :)
    real(wp) :: before
    integer :: code

    forcing = oilmix_forcing(u_star=0.01_wp, stokes_surface=0.1_wp)
    allocate (thickness(layers), source=0.01_wp)
    allocate (water(layers), mixing(layers + 1), source=0.0_wp)
    allocate (state(model%classes, layers), change(model%classes, layers), source=1.0e-9_wp)
    if (by_class) allocate (each(model%classes, layers + 1), source=0.01_wp)
    thickness(2) = 0.0_wp  ! So that the column is copied
    before = oil_in(model, thickness, state)
    call oilmix_kpp(model, forcing, thickness, code, text, water, water, water, &
                    lagrangian_viscosity=mixing)
    call expect_ok(code, text)
    call oilmix_sources(model, forcing, thickness, state, change, code, text, water, water, water)
    call expect_ok(code, text)
    call oilmix_step(model, 1.0e-3_wp, forcing, thickness, state, code, text, water, water, water, &
                     dissipation=water, class_diffusivity=each)
    call expect_ok(code, text)
    call expect(near(oil_in(model, thickness, state), before, 1.0e-10_wp), "the oil is kept")
    if (model%aggregates == 0) return
    call oilmix_collide(model, 1.0e-3_wp, thickness, state, code, text)
    call expect_ok(code, text)
  end subroutine run_column

  pure real(wp) function oil_in(model, thickness, state)
    type(oilmix_model), intent(in) :: model
    real(wp), intent(in) :: thickness(:), state(:, :)

    integer :: k

    oil_in = 0.0_wp
    do k = 1, size(thickness)
      oil_in = oil_in + thickness(k)*sum(state(:, k), model%is_oil)
    end do
  end function oil_in

  subroutine too_large()
    real(wp), allocatable :: thickness(:), state(:, :)

    allocate (thickness(100001), state(model%classes, 10000))
    call oilmix_kpp(model, oilmix_forcing(), thickness, status, message)
    call expect_error(status, message, oilmix_bad_argument, "is 100001; allowed: 1 to 100000")
    call oilmix_step(model, 1.0_wp, oilmix_forcing(), thickness(:10000), state, status, message)
    call expect_error(status, message, oilmix_bad_argument, "classes times layers")
  end subroutine too_large

  subroutine long_batch()
    integer, parameter :: columns = 200000
    type(oilmix_forcing), allocatable :: forcing(:)
    real(wp), allocatable :: thickness(:, :), depth(:)
    integer, allocatable :: flags(:)

    allocate (forcing(columns), source=oilmix_forcing(boundary_layer_depth=1.0_wp))
    allocate (thickness(1, columns), source=2.0_wp)
    allocate (depth(columns), flags(columns))
    call oilmix_kpp(model, forcing, thickness, status, message, boundary_layer_depth=depth, &
                    column_status=flags)
    call expect_ok(status, message)
    call expect(all(flags == 0) .and. all(near(depth, 1.0_wp, 0.0_wp)), "every column ran")
  end subroutine long_batch
end program check_sizes
