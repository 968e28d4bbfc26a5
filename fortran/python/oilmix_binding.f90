!> What f90wrap wraps: the core's calls in the few forms that it can pass without loss.
!>
!> An array of size 0 stands for an argument that is left out. Python checks the shapes that
!> this module relies on; the core checks the rest. Every array goes on as a local pointer:
!> gfortran would otherwise copy it, onto the stack.
module oilmix_binding
  use oilmix, only: oilmix_collide, oilmix_forcing, oilmix_init, oilmix_kpp, oilmix_kpp_profile, &
                    oilmix_model, oilmix_ok, oilmix_parse_settings, oilmix_real, oilmix_settings, &
                    oilmix_sources, oilmix_step
  use oilmix_arrays, only: as_forcing, given
  implicit none
  private

  public :: default_settings, describe_range
  public :: handle, build, count_classes, describe_classes, erosion, lifting
  public :: mixing, mixing_profile, step, sources, drift, collide, run_column
  public :: lay_slick, spray, describe_slick, entrained_sizes

  type :: handle
    private
    type(oilmix_model) :: model
  end type handle

contains

  !> The defaults as a namelist on one line.
  subroutine default_settings(physics, text)
    use oilmix_namelist, only: default_settings_text
    character(len=*), intent(in) :: physics
    character(len=16384), intent(out) :: text

    character(len=160) :: lines(400)
    integer :: line, length

    call default_settings_text(physics, lines)
    length = 0
    do line = 1, size(lines)
      text(length + 1:) = lines(line)
      length = length + len_trim(lines(line))
      if (adjustl(lines(line)) == "/") exit
    end do
  end subroutine default_settings

  !> The name is blank past the last range.
  subroutine describe_range(number, name, low, high, unit)
    use oilmix_ranges, only: all_ranges
    integer, intent(in) :: number
    character(len=20), intent(out) :: name, unit
    real(kind=oilmix_real), intent(out) :: low, high

    associate (chosen => all_ranges(min(number, size(all_ranges))))
      name = merge(chosen%name, repeat(" ", len(chosen%name)), number <= size(all_ranges))
      low = chosen%low
      high = chosen%high
      unit = chosen%unit
    end associate
  end subroutine describe_range

  subroutine build(this, text, status, message)
    type(handle), intent(inout) :: this
    character(len=*), intent(in) :: text
    integer, intent(out) :: status
    character(len=320), intent(out) :: message

    type(oilmix_settings) :: settings

    call oilmix_parse_settings(text, settings, status, message)
    if (status == oilmix_ok) call oilmix_init(this%model, settings, status, message)
  end subroutine build

  subroutine count_classes(this, droplets, sediment, mineral, trapped, tracers, slick_fields)
    type(handle), intent(in) :: this
    integer, intent(out) :: droplets, sediment, mineral, trapped, tracers, slick_fields

    droplets = this%model%layout%droplets%count
    sediment = this%model%layout%sediment%count
    mineral = this%model%layout%mineral%count
    trapped = this%model%layout%trapped%count
    tracers = this%model%layout%tracers%count
    slick_fields = this%model%layout%slick_fields
  end subroutine count_classes

  subroutine describe_classes(this, diameters, rise_speeds, masses, mineral_ratios, widths)
    use oilmix_size_classes, only: bin_widths
    type(handle), intent(in) :: this
    real(kind=oilmix_real), intent(inout) :: diameters(:), rise_speeds(:), masses(:), widths(:)
    real(kind=oilmix_real), intent(inout) :: mineral_ratios(:)

    diameters = this%model%diameters
    rise_speeds = this%model%rise_speeds
    masses = this%model%masses
    mineral_ratios = this%model%mineral_ratios
    widths = bin_widths(this%model%diameters(:this%model%droplets))
  end subroutine describe_classes

  subroutine erosion(this, bottom_stress, flux)
    use oilmix_bed, only: erosion_flux
    type(handle), intent(in) :: this
    real(kind=oilmix_real), intent(in) :: bottom_stress(:)
    real(kind=oilmix_real), intent(inout) :: flux(:, :)

    integer :: i, j

    do j = 1, size(bottom_stress)
      do i = 1, this%model%sediments
        flux(i, j) = erosion_flux(this%model%tables%bed, i, bottom_stress(j))
      end do
    end do
  end subroutine erosion

  subroutine lifting(this, bottom_stress, rates)
    use oilmix_bed, only: lift_rates
    type(handle), intent(in) :: this
    real(kind=oilmix_real), intent(in) :: bottom_stress(:)
    real(kind=oilmix_real), intent(inout) :: rates(:, :)

    integer :: j

    associate (tables => this%model%tables)
      do j = 1, merge(size(bottom_stress), 0, tables%bed%lifts)
        rates(:, j) = lift_rates(tables%bed, tables%speeds%ballast%excess, bottom_stress(j))
      end do
    end associate
  end subroutine lifting

  subroutine mixing(this, forcing, thickness, buoyancy, u, v, wet_layers, viscosity, lagrangian, &
                    diffusivity, oil, nonlocal, depth, number, floored, flags, status, message)
    type(handle), intent(in) :: this
    real(kind=oilmix_real), intent(in), target :: forcing(:, :), thickness(:, :)
    real(kind=oilmix_real), intent(in), target :: buoyancy(:, :), u(:, :), v(:, :)
    integer, intent(in) :: wet_layers(:)
    real(kind=oilmix_real), intent(inout), target :: viscosity(:, :), lagrangian(:, :)
    real(kind=oilmix_real), intent(inout), target :: diffusivity(:, :), oil(:, :), nonlocal(:, :)
    real(kind=oilmix_real), intent(inout) :: depth(:), number(:)
    integer, intent(inout) :: floored(:), flags(:)
    integer, intent(out) :: status
    character(len=320), intent(out) :: message

    real(kind=oilmix_real), pointer, contiguous, dimension(:, :) :: layers, lightness, east, &
      north, eulerian_mixing, lagrangian_mixing, heat_mixing, oil_mixing, nonlocal_shape
    logical, allocatable :: acted(:)
    type(oilmix_forcing), pointer :: forcings(:)

    forcings => as_forcing(forcing)
    layers => given(thickness)
    eulerian_mixing => given(viscosity)
    lagrangian_mixing => given(lagrangian)
    heat_mixing => given(diffusivity)
    oil_mixing => given(oil)
    nonlocal_shape => given(nonlocal)
    lightness => given(buoyancy)
    east => given(u)
    north => given(v)
    allocate (acted(size(floored)), source=.false.)
    call oilmix_kpp(this%model, forcings, layers, status, message, lightness, east, &
                    north, eulerian_mixing, lagrangian_mixing, heat_mixing, oil_mixing, &
                    nonlocal_shape, depth, number, acted, wet_layers, flags)
    floored = merge(1, 0, acted)
  end subroutine mixing

  subroutine mixing_profile(this, forcing, depth, results, status, message)
    type(handle), intent(in) :: this
    real(kind=oilmix_real), intent(in), target :: forcing(:, :)
    real(kind=oilmix_real), intent(in) :: depth(:)
    real(kind=oilmix_real), intent(inout) :: results(:, :)
    integer, intent(out) :: status
    character(len=320), intent(out) :: message

    type(oilmix_forcing), pointer :: forcings(:)
    logical :: floored
    integer :: i

    forcings => as_forcing(forcing)
    status = oilmix_ok
    message = ""
    do i = 1, size(depth)
      call oilmix_kpp_profile(this%model, forcings(i), depth(i), status, message, results(i, 1), &
                              results(i, 2), results(i, 3), results(i, 4), results(i, 5), &
                              results(i, 6), floored)
      if (status /= oilmix_ok) return
      results(i, 7) = merge(1, 0, floored)
    end do
  end subroutine mixing_profile

  subroutine step(this, time_step, forcing, thickness, buoyancy, u, v, wet_layers, diffusivity, &
                  water_density, water_viscosity, temperature, dissipation, class_diffusivity, &
                  concentration, bed, slick, flags, status, message)
    type(handle), intent(in) :: this
    real(kind=oilmix_real), intent(in) :: time_step
    real(kind=oilmix_real), intent(in), target :: forcing(:, :), thickness(:, :)
    real(kind=oilmix_real), intent(in), target :: buoyancy(:, :), u(:, :), v(:, :)
    integer, intent(in) :: wet_layers(:)
    real(kind=oilmix_real), intent(in), target :: diffusivity(:, :), dissipation(:, :)
    real(kind=oilmix_real), intent(in), target :: class_diffusivity(:, :, :)
    real(kind=oilmix_real), intent(inout), target :: concentration(:, :, :), bed(:, :), slick(:, :)
    real(kind=oilmix_real), intent(in), target :: water_density(:, :), water_viscosity(:, :)
    real(kind=oilmix_real), intent(in), target :: temperature(:, :)
    integer, intent(inout), target :: flags(:)
    integer, intent(out) :: status
    character(len=320), intent(out) :: message

    real(kind=oilmix_real), pointer, contiguous, dimension(:, :) :: lightness, east, north, &
      layers, mixing_rate, turbulence, seabed, density, viscosity, warmth, afloat
    real(kind=oilmix_real), pointer, contiguous :: state(:, :, :), by_class(:, :, :)
    integer, pointer :: wanted_flags(:)
    type(oilmix_forcing), pointer :: forcings(:)

    forcings => as_forcing(forcing)
    layers => given(thickness)
    state => given(concentration)
    lightness => given(buoyancy)
    east => given(u)
    north => given(v)
    mixing_rate => given(diffusivity)
    turbulence => given(dissipation)
    seabed => given(bed)
    density => given(water_density)
    viscosity => given(water_viscosity)
    warmth => given(temperature)
    afloat => given(slick)
    by_class => given(class_diffusivity)
    wanted_flags => null()
    if (size(flags) > 0) wanted_flags => flags
    call oilmix_step(this%model, time_step, forcings, layers, state, status, &
                     message, lightness, east, north, mixing_rate, &
                     turbulence, seabed, by_class, wet_layers, wanted_flags, afloat, density, &
                     viscosity, warmth)
  end subroutine step

  subroutine sources(this, forcing, thickness, buoyancy, u, v, wet_layers, diffusivity, &
                     water_density, water_viscosity, temperature, dissipation, concentration, &
                     bed, slick, tendency, bed_tendency, slick_tendency, flags, status, message)
    type(handle), intent(in) :: this
    real(kind=oilmix_real), intent(in), target :: forcing(:, :), thickness(:, :)
    real(kind=oilmix_real), intent(in), target :: buoyancy(:, :), u(:, :), v(:, :)
    integer, intent(in) :: wet_layers(:)
    real(kind=oilmix_real), intent(in), target :: diffusivity(:, :), dissipation(:, :)
    real(kind=oilmix_real), intent(in), target :: concentration(:, :, :), bed(:, :), slick(:, :)
    real(kind=oilmix_real), intent(in), target :: water_density(:, :), water_viscosity(:, :)
    real(kind=oilmix_real), intent(in), target :: temperature(:, :)
    real(kind=oilmix_real), intent(inout), target :: slick_tendency(:, :)
    real(kind=oilmix_real), intent(inout), target :: tendency(:, :, :), bed_tendency(:, :)
    integer, intent(inout) :: flags(:)
    integer, intent(out) :: status
    character(len=320), intent(out) :: message

    real(kind=oilmix_real), pointer, contiguous, dimension(:, :) :: lightness, east, north, &
      layers, mixing_rate, turbulence, seabed, bed_change, density, viscosity, warmth, afloat, &
      slick_change
    real(kind=oilmix_real), pointer, contiguous :: state(:, :, :), change(:, :, :)
    type(oilmix_forcing), pointer :: forcings(:)

    forcings => as_forcing(forcing)
    layers => given(thickness)
    state => given(concentration)
    change => given(tendency)
    lightness => given(buoyancy)
    east => given(u)
    north => given(v)
    mixing_rate => given(diffusivity)
    turbulence => given(dissipation)
    seabed => given(bed)
    density => given(water_density)
    viscosity => given(water_viscosity)
    warmth => given(temperature)
    afloat => given(slick)
    slick_change => given(slick_tendency)
    bed_change => given(bed_tendency)
    call oilmix_sources(this%model, forcings, layers, state, change, &
                        status, message, lightness, east, north, mixing_rate, &
                        turbulence, seabed, bed_change, wet_layers, flags, afloat, slick_change, &
                        density, viscosity, warmth)
  end subroutine sources

  subroutine drift(this, forcing, thickness, buoyancy, u, v, wet_layers, diffusivity, &
                   water_density, water_viscosity, temperature, concentration, slick, windage, &
                   stokes_share, rise_speeds, flags, status, message)
    use oilmix, only: oilmix_drift
    type(handle), intent(in) :: this
    real(kind=oilmix_real), intent(in), target :: forcing(:, :), thickness(:, :)
    real(kind=oilmix_real), intent(in), target :: buoyancy(:, :), u(:, :), v(:, :)
    integer, intent(in) :: wet_layers(:)
    real(kind=oilmix_real), intent(in), target :: diffusivity(:, :)
    real(kind=oilmix_real), intent(in), target :: water_density(:, :), water_viscosity(:, :)
    real(kind=oilmix_real), intent(in), target :: temperature(:, :)
    real(kind=oilmix_real), intent(in), target :: concentration(:, :, :), slick(:, :)
    real(kind=oilmix_real), intent(inout) :: windage(:)
    real(kind=oilmix_real), intent(inout), target :: stokes_share(:, :, :), rise_speeds(:, :, :)
    integer, intent(inout) :: flags(:)
    integer, intent(out) :: status
    character(len=320), intent(out) :: message

    real(kind=oilmix_real), pointer, contiguous, dimension(:, :) :: lightness, east, north, &
      layers, mixing_rate, density, viscosity, warmth, afloat
    real(kind=oilmix_real), pointer, contiguous :: state(:, :, :), shares(:, :, :), speeds(:, :, :)
    type(oilmix_forcing), pointer :: forcings(:)

    forcings => as_forcing(forcing)
    layers => given(thickness)
    state => given(concentration)
    shares => given(stokes_share)
    speeds => given(rise_speeds)
    lightness => given(buoyancy)
    east => given(u)
    north => given(v)
    mixing_rate => given(diffusivity)
    density => given(water_density)
    viscosity => given(water_viscosity)
    warmth => given(temperature)
    afloat => given(slick)
    call oilmix_drift(this%model, forcings, layers, state, windage, shares, status, message, &
                      lightness, east, north, mixing_rate, afloat, density, viscosity, warmth, &
                      speeds, wet_layers, flags)
  end subroutine drift

  !> In each column, up to the one that fails.
  subroutine lay_slick(this, mass, thickness, slick, status, message)
    use oilmix, only: oilmix_lay_slick
    type(handle), intent(in) :: this
    real(kind=oilmix_real), intent(in) :: mass(:), thickness(:)
    real(kind=oilmix_real), intent(inout) :: slick(:, :)
    integer, intent(out) :: status
    character(len=320), intent(out) :: message

    integer :: i

    do i = 1, size(mass)
      call oilmix_lay_slick(this%model, mass(i), thickness(i), slick(:, i), status, message)
      if (status /= oilmix_ok) return
    end do
  end subroutine lay_slick

  subroutine spray(this, share, slick, status, message)
    use oilmix, only: oilmix_spray
    type(handle), intent(in) :: this
    real(kind=oilmix_real), intent(in) :: share(:)
    real(kind=oilmix_real), intent(inout) :: slick(:, :)
    integer, intent(out) :: status
    character(len=320), intent(out) :: message

    integer :: i

    do i = 1, size(share)
      call oilmix_spray(this%model, share(i), slick(:, i), status, message)
      if (status /= oilmix_ok) return
    end do
  end subroutine spray

  subroutine describe_slick(this, water_density, temperature, slick, results, status, message)
    use oilmix, only: oilmix_describe_slick, oilmix_film
    type(handle), intent(in) :: this
    real(kind=oilmix_real), intent(in) :: water_density(:), temperature(:), slick(:, :)
    real(kind=oilmix_real), intent(inout) :: results(:, :)
    integer, intent(out) :: status
    character(len=320), intent(out) :: message

    type(oilmix_film) :: film
    integer :: i

    do i = 1, size(temperature)
      call oilmix_describe_slick(this%model, slick(:, i), film, status, message, water_density(i), &
                                 temperature(i))
      if (status /= oilmix_ok) return
      results(i, :) = [film%thickness, film%cover, film%evaporated, film%water_fraction, &
                       film%oil%density, film%oil%viscosity, film%oil%tension]
    end do
  end subroutine describe_slick

  subroutine entrained_sizes(this, thickness, wave_height, treated, shares, status, message)
    use oilmix, only: oilmix_entrained_sizes
    type(handle), intent(in) :: this
    real(kind=oilmix_real), intent(in) :: thickness(:), wave_height(:)
    integer, intent(in) :: treated
    real(kind=oilmix_real), intent(inout) :: shares(:, :)
    integer, intent(out) :: status
    character(len=320), intent(out) :: message

    integer :: i

    do i = 1, size(thickness)
      call oilmix_entrained_sizes(this%model, thickness(i), wave_height(i), treated /= 0, &
                                  shares(:, i), status, message)
      if (status /= oilmix_ok) return
    end do
  end subroutine entrained_sizes

  subroutine collide(this, time_step, dissipation, concentration, status, message)
    type(handle), intent(in) :: this
    real(kind=oilmix_real), intent(in) :: time_step, dissipation(:)
    real(kind=oilmix_real), intent(inout), target :: concentration(:, :)
    integer, intent(out) :: status
    character(len=320), intent(out) :: message

    real(kind=oilmix_real), pointer, contiguous :: state(:, :)

    state => given(concentration)
    call oilmix_collide(this%model, time_step, dissipation, state, status, message)
  end subroutine collide

  !> `constants` is as `Column.run` in physics/timeline.py packs it.
  subroutine run_column(this, constants, state_equation, density_equation, steps, forcing, &
                        surface, patterns, films, amounts, sprays, thickness, class_diffusivity, &
                        concentration, bed, slick, water, inputs, concentrations, beds, slicks, &
                        waters, mixings, scalars, event, status, message)
    use oilmix_ocean, only: ocean_column, prepare_ocean
    use oilmix_timeline, only: column_records, column_state, oil_water, run_events
    type(handle), intent(in) :: this
    real(kind=oilmix_real), intent(in) :: constants(:), state_equation(:, :), steps(:)
    real(kind=oilmix_real), intent(in), target :: forcing(:, :)
    real(kind=oilmix_real), intent(in) :: surface(:, :), patterns(:, :, :), amounts(:, :)
    real(kind=oilmix_real), intent(in) :: density_equation(:, :), films(:), sprays(:)
    real(kind=oilmix_real), intent(inout), target :: slick(:), slicks(:, :)
    real(kind=oilmix_real), intent(in), target :: thickness(:), class_diffusivity(:, :)
    real(kind=oilmix_real), intent(inout), target :: concentration(:, :), bed(:), water(:, :)
    real(kind=oilmix_real), intent(inout), target :: inputs(:), concentrations(:, :, :), beds(:, :)
    real(kind=oilmix_real), intent(inout), target :: waters(:, :, :), mixings(:, :, :)
    real(kind=oilmix_real), intent(inout), target :: scalars(:, :)
    integer, intent(out) :: event, status
    character(len=320), intent(out) :: message

    type(ocean_column) :: ocean
    type(oil_water) :: own
    type(column_state) :: state
    type(column_records) :: records
    type(oilmix_forcing), pointer :: forcings(:)

    forcings => as_forcing(forcing)
    ocean%coriolis = constants(1)
    ocean%density = this%model%settings%water%density
    ocean%heat_capacity = ocean%density*constants(2)
    ocean%water_type = this%model%scheme%water_type
    ocean%state_equation = state_equation
    call prepare_ocean(ocean, thickness, constants(3))
    state%fixed_water = constants(4) > 0
    state%dissipation = constants(5)
    own = oil_water(constants(6) > 0, constants(7) > 0, constants(8) > 0, ocean)
    own%ocean%state_equation = density_equation
    state%slick => given(slick)
    records%slick => given(slicks)
    state%thickness => given(thickness)
    state%concentration => given(concentration)
    state%bed => given(bed)
    state%class_diffusivity => given(class_diffusivity)
    state%water => given(water)
    state%inputs => given(inputs)
    records%concentration => given(concentrations)
    records%bed => given(beds)
    records%water => given(waters)
    records%mixing => given(mixings)
    records%scalars => given(scalars)
    call run_events(this%model, ocean, own, steps, forcings, surface, patterns, films, amounts, &
                    sprays, state, records, event, status, message)
  end subroutine run_column
end module oilmix_binding
