!> An oil's boiling curve, and the three bands in which its volatile part evaporates.
!>
!> The curve is cut into 30 components, 12 K wide from 0 to 360 C, and a residue. The bands share
!> equally the mass that boils under 290 C, and the last also takes the rest up to 360 C. Each
!> band is left to evaporate alone, which gives its boiling point against what is left of it.
module oilmix_boiling_curve
  use oilmix_constants, only: wp
  use oilmix_weathering_settings, only: max_cuts
  implicit none
  private

  public :: curve_from_cuts, boiling_point, distilled, tabulate_bands, band_volatility
  public :: along, decay

  integer, parameter, public :: bands = 3
  real(wp), parameter, public :: kelvin = 273.15_wp  !< 0 deg C [K]

  integer, parameter :: components = 30, intervals = 128
  real(wp), parameter :: component_width = 12.0_wp  !< [K]
  real(wp), parameter :: light_limit = 290.0_wp     !< [deg C]
  !> Even petrol keeps this share, so that the mass stays well above the tracers' round-off [1]
  real(wp), parameter :: least_residue = 1.0e-4_wp

  type, public :: boiling_curve
    integer :: points = 0
    real(wp) :: temperatures(max_cuts + 2) = 0.0_wp  !< [deg C]
    real(wp) :: fractions(max_cuts + 2) = 0.0_wp     !< Of the mass, from 0 to 1 [1]
  end type boiling_curve

  type, public :: band_tables
    real(wp) :: shares(bands) = 0.0_wp  !< Of the fresh oil's mass [1]
    real(wp) :: residue = 1.0_wp        !< The share that never evaporates [1]
    ! The rest are (share of the band that is left, in equal steps from 0 to 1; band).
    real(wp) :: boiling(0:intervals, bands) = 0.0_wp    !< [K]
    real(wp) :: steepness(0:intervals, bands) = 0.0_wp  !< Of the vapour pressure [K]
    real(wp) :: moles(0:intervals, bands) = 0.0_wp      !< [mol kg-1]
  end type band_tables

contains

  !> Linear between the cuts, and extended at their mean slope to fractions of 0 and 1.
  pure function curve_from_cuts(temperatures, fractions, by_volume, density) result(curve)
    real(wp), intent(in) :: temperatures(:)  !< Never falling [deg C]
    real(wp), intent(in) :: fractions(:)     !< Never falling, the last above the first [1]
    logical, intent(in) :: by_volume
    real(wp), intent(in) :: density          !< Of the whole oil at 15 C [kg m-3]
    type(boiling_curve) :: curve

    real(wp), parameter :: watson_factor = 11.8_wp
    real(wp) :: slope, volumes(max_cuts + 2), middle
    integer :: cuts, i

    cuts = size(fractions)
    curve%points = cuts + 2
    slope = (temperatures(cuts) - temperatures(1))/(fractions(cuts) - fractions(1))
    curve%temperatures(:cuts + 2) = [temperatures(1) - slope*fractions(1), temperatures, &
                                     temperatures(cuts) + slope*(1.0_wp - fractions(cuts))]
    ! Some assays start at 60 % distilled, but little in a liquid oil boils below butane.
    curve%temperatures(1) = max(curve%temperatures(1), min(temperatures(1), 0.0_wp))
    curve%fractions(:cuts + 2) = [0.0_wp, fractions, 1.0_wp]
    if (.not. by_volume) return

    ! Specific gravity is the cube root of the boiling point in Rankine over Watson's factor.
    volumes = curve%fractions
    do i = 2, curve%points
      middle = max(0.5_wp*sum(curve%temperatures(i - 1:i)) + kelvin, 250.0_wp)
      curve%fractions(i) = curve%fractions(i - 1) + (volumes(i) - volumes(i - 1)) &
                           *1000.0_wp*(1.8_wp*middle)**(1.0_wp/3.0_wp)/watson_factor
    end do
    curve%fractions = curve%fractions/max(curve%fractions(curve%points), density)
    curve%fractions(curve%points) = 1.0_wp
  end function curve_from_cuts

  !> The temperature by which a share of the mass has distilled [deg C].
  elemental real(wp) function boiling_point(curve, share)
    type(boiling_curve), intent(in) :: curve
    real(wp), intent(in) :: share  !< [1]

    boiling_point = along(curve%fractions(:curve%points), curve%temperatures, share)
  end function boiling_point

  !> The share of the mass that has distilled by a temperature [1].
  elemental real(wp) function distilled(curve, temperature)
    type(boiling_curve), intent(in) :: curve
    real(wp), intent(in) :: temperature  !< [deg C]

    distilled = along(curve%temperatures(:curve%points), curve%fractions, temperature)
  end function distilled

  pure subroutine tabulate_bands(curve, tables)
    type(boiling_curve), intent(in) :: curve
    type(band_tables), intent(out) :: tables

    real(wp) :: tops(components), below(0:components), edges(0:bands), parts(components)
    integer :: i, band

    tops = [(component_width*i, i=1, components)]
    below(0) = 0.0_wp
    ! Every component has a trace, so that no band is empty.
    below(1:) = (1.0_wp - least_residue)*distilled(curve, tops) + 1.0e-14_wp*tops
    edges = [(real(band, wp)/bands, band=0, bands)]*below(nint(light_limit/component_width))
    edges(bands) = below(components)
    do band = 1, bands
      parts = min(below(1:), edges(band)) - max(below(:components - 1), edges(band - 1))
      parts = max(parts, 0.0_wp)
      tables%shares(band) = sum(parts)
      call evaporate_alone(parts/sum(parts), tops - 0.5_wp*component_width + kelvin, &
                           tables%boiling(:, band), tables%moles(:, band))
    end do
    tables%steepness = steepness(tables%boiling)
    tables%residue = 1.0_wp - sum(tables%shares)
  end subroutine tabulate_bands

  !> By Raoult's law each component falls as exp(-exposure times its saturation), whatever the
  !> wind and the film's thickness. The band boils like the one component that is as volatile.
  pure subroutine evaporate_alone(parts, boiling, band_boiling, band_moles)
    real(wp), intent(in) :: parts(components)    !< Shares of the band [1]
    real(wp), intent(in) :: boiling(components)  !< [K]
    real(wp), intent(out) :: band_boiling(0:intervals), band_moles(0:intervals)

    integer, parameter :: stages = 128
    real(wp), dimension(components) :: vapour, rank, moles, left
    real(wp), dimension(0:stages) :: totals, boilings, amounts
    real(wp) :: exposure, ratio
    integer :: i

    vapour = saturation(boiling, steepness(boiling), 15.0_wp + kelvin)
    rank = -log(vapour)
    moles = 1.0_wp/molar_mass(boiling)
    exposure = 8.0_wp/minval(vapour, mask=parts > 0.0_wp)
    ratio = (0.01_wp/maxval(vapour, mask=parts > 0.0_wp)/exposure)**(1.0_wp/(stages - 1))
    do i = 0, stages
      if (i == stages) exposure = 0.0_wp
      left = 0.0_wp
      where (parts > 0.0_wp) left = parts*decay(exposure*vapour)
      totals(i) = sum(left)
      boilings(i) = along(rank, boiling, -log(sum(left*vapour)/totals(i)))
      amounts(i) = sum(left*moles)/totals(i)
      exposure = exposure*ratio
    end do
    do i = 0, intervals
      band_boiling(i) = along(totals, boilings, real(i, wp)/intervals)
      band_moles(i) = along(totals, amounts, real(i, wp)/intervals)
    end do
  end subroutine evaporate_alone

  pure subroutine band_volatility(tables, left, temperature, vapour, moles)
    type(band_tables), intent(in) :: tables
    real(wp), intent(in) :: left(bands)     !< Each band's mass over the mass released [1]
    real(wp), intent(in) :: temperature     !< [K]
    real(wp), intent(out) :: vapour(bands)  !< Saturation over the pure band [mol m-3]
    real(wp), intent(out) :: moles(bands)   !< [mol kg-1]

    real(wp) :: place, weights(2)
    integer :: band, i

    do band = 1, bands
      place = intervals*min(left(band)/tables%shares(band), 1.0_wp)
      i = min(int(place), intervals - 1)
      weights = [i + 1 - place, place - i]
      vapour(band) = saturation(sum(weights*tables%boiling(i:i + 1, band)), &
                                sum(weights*tables%steepness(i:i + 1, band)), temperature)
      moles(band) = sum(weights*tables%moles(i:i + 1, band))
    end do
  end subroutine band_volatility

  !> Vapour over a pure hydrocarbon, by the Antoine form of the ADIOS models [mol m-3].
  elemental real(wp) function saturation(boiling, steepness, temperature)
    real(wp), intent(in) :: boiling, steepness, temperature  !< [K]

    real(wp), parameter :: atmosphere = 101325.0_wp, gas_constant = 8.314_wp

    associate (offset => antoine_offset(boiling))
      saturation = exp(steepness*(1.0_wp/(boiling - offset) - 1.0_wp/(temperature - offset)))
      saturation = saturation*atmosphere/(gas_constant*temperature)
    end associate
  end function saturation

  elemental real(wp) function antoine_offset(boiling)
    real(wp), intent(in) :: boiling  !< [K]

    antoine_offset = 0.19_wp*boiling - 18.0_wp
  end function antoine_offset

  !> From the entropy of vaporisation, in calories, and a compressibility of 0.97 [K].
  elemental real(wp) function steepness(boiling)
    real(wp), intent(in) :: boiling  !< [K]

    steepness = (8.75_wp + 1.987_wp*log(boiling))*(boiling - antoine_offset(boiling))**2 &
                /(0.97_wp*1.987_wp*boiling)
  end function steepness

  !> Riazi's relation for alkanes [kg mol-1].
  elemental real(wp) function molar_mass(boiling)
    real(wp), intent(in) :: boiling  !< [K]

    molar_mass = 1.0e-3_wp*((6.98291_wp - log(1070.0_wp - boiling))/0.02013_wp)**1.5_wp
  end function molar_mass

  !> exp(-x) that never underflows.
  elemental real(wp) function decay(x)
    real(wp), intent(in) :: x

    decay = exp(-min(x, 100.0_wp))
  end function decay

  !> Linear between points whose x never falls, and level beyond them.
  pure real(wp) function along(x, y, at)
    real(wp), intent(in) :: x(:), y(:), at

    integer :: i

    i = count(x <= at)
    along = y(max(i, 1))
    if (i == 0 .or. i == size(x)) return
    if (x(i + 1) > x(i)) along = y(i) + (y(i + 1) - y(i))*(at - x(i))/(x(i + 1) - x(i))
  end function along
end module oilmix_boiling_curve
