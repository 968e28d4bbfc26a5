!> Random models and columns over the ocean's whole range: stress COLUMNS SEED.
!>
!> Every result must be finite and non-negative, and oil and mineral must each be kept to 1e-10.
program stress
  use oilmix, only: oilmix_forcing, oilmix_init, oilmix_kpp, oilmix_message_length, oilmix_model, &
                    oilmix_drift, oilmix_settings, oilmix_slick_cover, oilmix_slick_oil, &
                    oilmix_slick_treated, oilmix_sources, oilmix_step
  use testing, only: wp, expect, expect_ok, random_sequence
  implicit none

  integer, parameter :: columns_per_model = 100
  character(len=oilmix_message_length) :: message
  type(random_sequence) :: random
  type(oilmix_model) :: model
  real(wp) :: worst
  integer :: columns, column, status

  call get_command_argument(1, message)
  read (message, *) columns
  call get_command_argument(2, message)
  read (message, *) random%state
  worst = 0.0_wp
  do column = 1, columns
    if (modulo(column, columns_per_model) == 1) call draw_model()
    call run_column()
  end do
  print "(a, i0, a, es8.1)", "passed: ", columns, " columns; greatest budget error", worst

contains

  subroutine draw_model()
    character(len=14), parameter :: schemes(7) = [character(len=14) :: "large1994", "li2017", &
      "mcwilliams2000", "smyth2002", "yang2015", "liu", "sea"]
    character(len=10), parameter :: entrainments(5) = [character(len=10) :: "", "large1994", &
      "li2017", "calibrated", "sea"]
    character(len=10), parameter :: activities(3) = ["whitecaps ", "continuous", "off       "]
    type(oilmix_settings) :: settings

    settings%oil%density = random%uniform(650.0_wp, 1080.0_wp)  ! Condensate to bitumen
    if (random%chance(5)) settings%oil%density = settings%water%density
    settings%oil%viscosity = random%spread_over(-4, 4)
    settings%oil%tension = random%spread_over(-6, -1)
    settings%kpp%scheme = schemes(random%one_to(7))
    settings%kpp%entrainment = entrainments(random%one_to(5))
    settings%kpp%enhanced_diffusion = random%chance(50)
    settings%kpp%interior_mixing = random%chance(50)
    if (random%chance(30)) settings%kpp%langmuir_floor = or_zero(20, -3, 0)
    if (random%chance(30)) settings%kpp%surface_roughness = random%spread_over(-5, 1)
    if (random%chance(30)) settings%kpp%bed_roughness = random%spread_over(-5, 1)
    settings%droplets%smallest = random%spread_over(-7, -4)
    settings%droplets%largest = random%spread_over(-3, -1)
    settings%droplets%bins = 1 + random%one_to(20)
    if (random%chance(30)) settings%droplets%spacing = "linear"
    if (random%chance(30)) settings%droplets%drag = "stokes"
    settings%breakup%activity = activities(random%one_to(3))
    settings%breakup%dissipation = or_zero(5, -4, 4)
    settings%breakup%layer_depth = or_zero(5, -3, 2)
    settings%breakup%keep_breaking_layer = random%chance(50)
    settings%breakup%coalescence = random%chance(15)
    settings%aggregates%enabled = random%chance(40)
    settings%aggregates%fixed_sediment = random%chance(30)
    settings%aggregates%oil_threshold = or_zero(70, -6, 0)
    if (random%chance(30)) settings%aggregates%largest_droplet = random%spread_over(-6, -2)
    settings%aggregates%fractal_dimension = random%uniform(1.5_wp, 3.0_wp)
    if (random%chance(60)) call draw_ballast(settings)
    settings%stepping%transport = random%chance(90)
    if (random%chance(50)) call draw_slick(settings)
    call oilmix_init(model, settings, status, message)
    call expect_ok(status, message)
  end subroutine draw_model

  subroutine draw_ballast(settings)
    type(oilmix_settings), intent(inout) :: settings

    integer :: i

    settings%aggregates%model = "ballast"
    if (random%chance(30)) settings%aggregates%size_limit = random%spread_over(-2, 2)
    if (random%chance(30)) settings%aggregates%active_layer = random%spread_over(-5, 0)
    if (random%chance(30)) settings%aggregates%primary_diameter = random%spread_over(-7, -5)
    if (random%chance(30)) settings%aggregates%shear_kernel = "curvilinear"
    if (random%chance(30)) settings%aggregates%settling_kernel = "rectilinear"
    if (random%chance(70)) return
    settings%aggregates%group_diameters(:3) = random%spread_over(-6, -4)*[1, 7, 50]
    settings%aggregates%loads(1) = random%spread_over(-2, 0)
    do i = 2, random%one_to(8)
      settings%aggregates%loads(i) = settings%aggregates%loads(i - 1) + random%spread_over(-3, 1)
    end do
  end subroutine draw_ballast

  subroutine draw_slick(settings)
    type(oilmix_settings), intent(inout) :: settings

    settings%slick%enabled = .true.
    if (settings%breakup%activity == "continuous") settings%breakup%activity = "whitecaps"
    if (random%chance(30)) settings%droplets%spacing = "speed"
    if (random%chance(75)) settings%slick%sizes = "li2017"  ! VDROP's table is slow to build
    settings%slick%tension_factor = random%spread_over(0, 4)
    settings%slick%final_thickness = random%spread_over(-7, -2)
    settings%weathering%enabled = random%chance(60)
    settings%weathering%temperature = random%uniform(-2.0_wp, 35.0_wp)
    if (random%chance(30)) settings%weathering%half_life = random%spread_over(1, 8)
    if (random%chance(30)) settings%weathering%emulsion_water = random%uniform(0.0_wp, 0.9_wp)
    if (random%chance(30)) settings%weathering%emulsion_onset = random%uniform(0.0_wp, 0.5_wp)
  end subroutine draw_slick

  !> Each is there or not; the densities lie on both sides of a heavy oil's.
  subroutine draw_own_water(layers, density, viscosity, temperature)
    integer, intent(in) :: layers
    real(wp), allocatable, dimension(:), intent(out) :: density, viscosity, temperature

    integer :: k

    if (random%chance(50)) density = [(random%uniform(995.0_wp, 1060.0_wp), k=1, layers)]
    if (random%chance(50)) viscosity = [(random%uniform(7.0e-4_wp, 2.0e-3_wp), k=1, layers)]
    if (random%chance(50)) temperature = [(random%uniform(-2.0_wp, 40.0_wp), k=1, layers)]
  end subroutine draw_own_water

  real(wp) function or_zero(percent, low_power, high_power)
    integer, intent(in) :: percent, low_power, high_power

    or_zero = random%spread_over(low_power, high_power)
    if (random%chance(percent)) or_zero = 0.0_wp
  end function or_zero

  subroutine draw_forcing(forcing)
    type(oilmix_forcing), intent(out) :: forcing

    forcing%u_star = 2.0_wp*or_zero(10, -5, -1)  ! Calm to hurricane
    if (random%chance(2)) forcing%u_star = random%spread_over(-300, -5)
    forcing%buoyancy_flux = or_zero(10, -12, -5)
    if (random%chance(50)) forcing%buoyancy_flux = -forcing%buoyancy_flux
    forcing%stokes_surface = or_zero(20, -4, 0)
    if (random%chance(20)) forcing%stokes_surface = -forcing%stokes_surface
    forcing%stokes_decay_depth = or_zero(5, -2, 2)
    forcing%solar_buoyancy_flux = or_zero(50, -9, -6)
    forcing%bottom_stress = or_zero(50, -4, 1)
    if (random%chance(30)) forcing%wind_speed = random%uniform(0.0_wp, 90.0_wp)
    if (random%chance(30)) forcing%boundary_layer_depth = or_zero(5, -3, 4)
    if (random%chance(50)) forcing%wave_height = 3.0_wp*or_zero(10, -3, 1)
    if (random%chance(50)) forcing%cell_area = random%spread_over(-2, 11)
  end subroutine draw_forcing

  !> Even, wildly uneven, or with many layers that are massless or nearly so.
  subroutine draw_water(thickness, buoyancy, u, v)
    real(wp), intent(out) :: thickness(:), buoyancy(:), u(:), v(:)

    real(wp) :: typical, lightness, jump
    integer :: k, style

    style = random%one_to(4)
    typical = random%spread_over(-3, 3)
    lightness = 0.0_wp
    do k = 1, size(thickness)
      thickness(k) = typical
      if (style > 2) thickness(k) = random%spread_over(-3, 3)
      if (style == 4) then
        if (random%chance(50)) thickness(k) = or_zero(50, -16, -3)
      end if
      jump = or_zero(40, -9, -2)
      if (random%chance(10)) jump = -jump
      lightness = lightness - jump
      buoyancy(k) = lightness
      u(k) = or_zero(30, -4, 0)
      v(k) = -or_zero(60, -4, 0)
    end do
  end subroutine draw_water

  subroutine fill(values, percent, low_power, high_power)
    real(wp), intent(out) :: values(:)
    integer, intent(in) :: percent, low_power, high_power

    integer :: i

    do i = 1, size(values)
      values(i) = or_zero(percent, low_power, high_power)
    end do
  end subroutine fill

  subroutine run_column()
    type(oilmix_forcing) :: forcing
    real(wp), allocatable, dimension(:) :: thickness, buoyancy, u, v, diffusivity, dissipation, &
                                           bed, bed_change, slick, slick_change, density, &
                                           viscosity, temperature
    real(wp), allocatable, dimension(:, :) :: mixing, state, change, by_class, speeds
    real(wp) :: depth, number, time_step, before(2), after(2), unseen, windage
    integer :: layers, k, sparseness

    layers = random%one_to(12)
    if (random%chance(5)) layers = nint(random%spread_over(1, 3))
    allocate (thickness(layers), buoyancy(layers), u(layers), v(layers), mixing(layers + 1, 5), &
              state(model%classes, layers), change(model%classes, layers))
    call draw_forcing(forcing)
    call draw_water(thickness, buoyancy, u, v)
    call oilmix_kpp(model, forcing, thickness, status, message, buoyancy, u, v, mixing(:, 1), &
                    mixing(:, 2), mixing(:, 3), mixing(:, 4), mixing(:, 5), depth, number)
    call expect_ok(status, message)
    call require(all(is_amount(mixing)) .and. is_amount(depth) .and. is_amount(number), "mixing")

    sparseness = random%one_to(100)
    state = 0.0_wp
    do k = 1, merge(1, layers, random%chance(30))
      call fill(state(:, k), sparseness, -12, merge(2, -1, random%chance(5)))
    end do
    if (random%chance(25)) allocate (diffusivity(layers + 1))
    if (allocated(diffusivity)) call fill(diffusivity, 20, -9, 2)
    if (random%chance(25)) allocate (dissipation(layers))
    if (allocated(dissipation)) call fill(dissipation, 20, -12, 2)
    if (random%chance(50)) allocate (bed(model%classes), bed_change(model%classes))
    if (allocated(bed)) call fill(bed, 30, -6, 3)
    call draw_own_water(layers, density, viscosity, temperature)
    if (model%layout%slick_fields > 0) then  ! With tracers that need not suit the oil
      allocate (slick(model%layout%slick_fields), slick_change(model%layout%slick_fields))
      call fill(slick, 30, -12, 1)
      slick(oilmix_slick_cover) = min(slick(oilmix_slick_cover), 2.0_wp)
    else if (random%chance(6)) then
      allocate (by_class(model%classes, layers + 1))
    end if
    do k = 1, merge(layers + 1, 0, allocated(by_class))
      call fill(by_class(:, k), 20, -9, 2)
    end do
    call oilmix_sources(model, forcing, thickness, state, change, status, message, buoyancy, u, v, &
                        diffusivity, dissipation, bed, bed_change, slick, slick_change, density, &
                        viscosity, temperature)
    call expect_ok(status, message)
    call require(all(is_amount(abs(change))), "source terms")
    if (allocated(slick)) call require(all(is_amount(abs(slick_change))), "the slick's terms")
    allocate (speeds, mold=state)
    call oilmix_drift(model, forcing, thickness, state, windage, change, status, message, &
                      buoyancy, u, v, diffusivity, slick, density, viscosity, temperature, speeds)
    call expect_ok(status, message)
    call require(all(is_amount(change) .and. change <= 1.0_wp + 1.0e-9_wp), "drift")
    call require(all(is_amount(abs(speeds))), "rise speeds")

    time_step = min(random%spread_over(-3, 5), 86400.0_wp)
    before = totals(thickness, state, bed, slick)
    unseen = in_massless_layers(thickness, state)
    call oilmix_step(model, time_step, forcing, thickness, state, status, message, buoyancy, u, v, &
                     diffusivity, dissipation, bed, by_class, slick, density, viscosity, &
                     temperature)
    call expect_ok(status, message)
    call require(all(is_amount(state)), "concentration")
    if (allocated(bed)) call require(all(is_amount(bed)), "bed")
    if (allocated(slick)) call require(all(is_amount(slick)), "slick")
    after = totals(thickness, state, bed, slick)
    unseen = unseen + in_massless_layers(thickness, state)
    do k = 1, merge(1, 2, model%settings%aggregates%fixed_sediment)
      if (abs(after(k) - before(k)) <= unseen) cycle
      worst = max(worst, (abs(after(k) - before(k)) - unseen)/before(k))
      call require(worst < 1.0e-10_wp, "budget")
    end do
  end subroutine run_column

  !> Oil and mineral [kg m-2].
  function totals(thickness, state, bed, slick) result(amounts)
    real(wp), intent(in) :: thickness(:), state(:, :)
    real(wp), intent(in), optional :: bed(:), slick(:)
    real(wp) :: amounts(2)

    real(wp) :: each(model%classes)

    each = matmul(state, thickness)
    if (present(bed)) each = each + bed
    each(model%layout%particles + 1:) = 0.0_wp
    amounts = [sum(each, model%is_oil), sum(each*model%mineral_ratios)]
    if (.not. present(slick)) return
    amounts(1) = amounts(1) + sum(slick(oilmix_slick_oil:oilmix_slick_treated)) &
                 + sum(slick(model%layout%drifting_fields + 1:))
  end function totals

  !> What the core takes to be in no water at all [kg m-2].
  real(wp) function in_massless_layers(thickness, state) result(amount)
    real(wp), intent(in) :: thickness(:), state(:, :)

    real(wp) :: depth
    integer :: k

    amount = 0.0_wp
    depth = 0.0_wp
    do k = 1, size(thickness)
      if (thickness(k) <= max(1.0e-14_wp, 1.0e-15_wp*depth)) then
        amount = amount + thickness(k)*sum(state(:, k)*max(model%mineral_ratios, 1.0_wp))
      end if
      depth = depth + thickness(k)
    end do
  end function in_massless_layers

  elemental logical function is_amount(value)
    real(wp), intent(in) :: value

    is_amount = value >= 0.0_wp .and. value <= huge(value)
  end function is_amount

  subroutine require(condition, what)
    logical, intent(in) :: condition
    character(len=*), intent(in) :: what

    if (.not. condition) print "(a, i0)", "column ", column
    call expect(condition, what)
  end subroutine require
end program stress
