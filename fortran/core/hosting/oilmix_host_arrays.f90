!> Moves one column between a host's arrays and the core's. The host's may be in single precision,
!> count layers from the bottom, have the class as their slowest index and hold negative values.
!>
!> A class's negative values are filled from its positive ones in the same column, in proportion.
!> Where they outweigh those, the rest stays in the host's array. So no oil is made by clipping.
module oilmix_host_arrays
  use, intrinsic :: iso_fortran_env, only: int64, real32
  use oilmix_checks, only: within
  use oilmix_constants, only: wp
  implicit none
  private

  public :: oilmix_gather, oilmix_scatter, oilmix_top_first, oilmix_seawater_density

  !> (thickness, tracers, from_bottom, concentration): the host's (layer, class) into the core's
  !> (class, layer). `thickness` is top first, and its length is the number of layers to move.
  interface oilmix_gather
    module procedure gather_double, gather_single
  end interface oilmix_gather

  !> (thickness, concentration, from_bottom, tracers): back into tracers as the gather found them.
  interface oilmix_scatter
    module procedure scatter_double, scatter_single
  end interface oilmix_scatter

  !> (values, from_bottom): a profile on layers or interfaces, in the core's order and precision.
  interface oilmix_top_first
    module procedure top_first_double, top_first_single
  end interface oilmix_top_first

contains

  pure function top_first_double(values, from_bottom) result(profile)
    real(wp), intent(in) :: values(:)
    logical, intent(in) :: from_bottom
    real(wp) :: profile(size(values))

    profile = values
    if (from_bottom) profile = values(size(values):1:-1)
  end function top_first_double

  pure function top_first_single(values, from_bottom) result(profile)
    real(real32), intent(in) :: values(:)
    logical, intent(in) :: from_bottom
    real(wp) :: profile(size(values))

    profile = top_first_double(real(values, wp), from_bottom)
  end function top_first_single

  pure subroutine gather_double(thickness, tracers, from_bottom, concentration)
    real(wp), intent(in) :: thickness(:), tracers(:, :)  !< [m], [kg m-3]
    logical, intent(in) :: from_bottom
    real(wp), intent(inout) :: concentration(:, :)

    real(wp) :: kept, owed
    integer :: class, top, bottom, way

    call find_layers(size(thickness), size(tracers, 1), from_bottom, top, bottom, way)
    do class = 1, size(tracers, 2)
      associate (values => concentration(class, :size(thickness)))
        values = tracers(top:bottom:way, class)
        if (needs_mending(thickness, values)) then
          call weigh(thickness, values, kept, owed)
          values = kept*max(values, 0.0_wp)
        end if
      end associate
    end do
  end subroutine gather_double

  pure subroutine scatter_double(thickness, concentration, from_bottom, tracers)
    real(wp), intent(in) :: thickness(:), concentration(:, :)
    logical, intent(in) :: from_bottom
    real(wp), intent(inout) :: tracers(:, :)

    real(wp) :: kept, owed
    integer :: class, top, bottom, way

    call find_layers(size(thickness), size(tracers, 1), from_bottom, top, bottom, way)
    do class = 1, size(tracers, 2)
      associate (values => tracers(top:bottom:way, class))
        if (needs_mending(thickness, values)) then
          call weigh(thickness, values, kept, owed)
          values = concentration(class, :size(thickness)) + owed*min(values, 0.0_wp)
        else
          values = concentration(class, :size(thickness))
        end if
      end associate
    end do
  end subroutine scatter_double

  pure subroutine gather_single(thickness, tracers, from_bottom, concentration)
    real(wp), intent(in) :: thickness(:)
    real(real32), intent(in) :: tracers(:, :)
    logical, intent(in) :: from_bottom
    real(wp), intent(inout) :: concentration(:, :)

    call gather_double(thickness, real(tracers, wp), from_bottom, concentration)
  end subroutine gather_single

  pure subroutine scatter_single(thickness, concentration, from_bottom, tracers)
    real(wp), intent(in) :: thickness(:), concentration(:, :)
    logical, intent(in) :: from_bottom
    real(real32), intent(inout) :: tracers(:, :)

    real(wp), allocatable :: promoted(:, :)

    allocate (promoted, source=real(tracers, wp))
    call scatter_double(thickness, concentration, from_bottom, promoted)
    tracers = real(promoted, real32)
  end subroutine scatter_single

  !> The host's indices of the top `wet` of its layers.
  pure subroutine find_layers(wet, layers, from_bottom, top, bottom, way)
    integer, intent(in) :: wet, layers
    logical, intent(in) :: from_bottom
    integer, intent(out) :: top, bottom, way

    way = merge(-1, 1, from_bottom)
    top = merge(layers, 1, from_bottom)
    bottom = top + way*(wet - 1)
  end subroutine find_layers

  !> Not if anything is NaN or vast: that goes to the core as it is, to be named there.
  pure logical function needs_mending(thickness, values)
    real(wp), intent(in) :: thickness(:), values(:)

    real(wp), parameter :: vast = 1.0e100_wp
    integer(int64) :: signs
    integer :: k

    signs = 0
    do k = 1, size(values)
      signs = ior(signs, transfer(values(k), signs))
    end do
    needs_mending = signs < 0
    if (needs_mending) then
      needs_mending = all(within(values, -vast, vast) .and. within(thickness, 0.0_wp, vast))
    end if
  end function needs_mending

  !> The shares of the positive and of the negative values that are left once they cancel [1].
  pure subroutine weigh(thickness, values, kept, owed)
    real(wp), intent(in) :: thickness(:), values(:)
    real(wp), intent(out) :: kept, owed

    real(wp) :: credit, debt

    credit = sum(thickness*max(values, 0.0_wp))
    debt = -sum(thickness*min(values, 0.0_wp))
    kept = merge(1.0_wp, 0.0_wp, debt <= 0.0_wp)
    owed = 0.0_wp
    if (credit > debt) kept = 1.0_wp - debt/credit
    if (debt > credit) owed = 1.0_wp - credit/debt
  end subroutine weigh

  !> At the surface's pressure, as an oil's density is given; a host's own may refer to 2000 dbar.
  !> This is the one-atmosphere equation of state of 1980 [kg m-3].
  elemental function oilmix_seawater_density(temperature, salinity) result(density)
    real(wp), intent(in) :: temperature  !< Held to -5 to 45 [deg C]
    real(wp), intent(in) :: salinity     !< Practical; held to 0 to 150
    real(wp) :: density

    real(wp) :: t, s

    t = min(max(temperature, -5.0_wp), 45.0_wp)
    s = min(max(salinity, 0.0_wp), 150.0_wp)
    density = 999.842594_wp + t*(6.793952e-2_wp + t*(-9.095290e-3_wp + t*(1.001685e-4_wp &
                                                   + t*(-1.120083e-6_wp + t*6.536332e-9_wp))))
    density = density + s*(0.824493_wp + t*(-4.0899e-3_wp + t*(7.6438e-5_wp &
                                            + t*(-8.2467e-7_wp + t*5.3875e-9_wp))))
    density = density + s*sqrt(s)*(-5.72466e-3_wp + t*(1.0227e-4_wp - t*1.6546e-6_wp)) &
              + 4.8314e-4_wp*s**2
  end function oilmix_seawater_density
end module oilmix_host_arrays
