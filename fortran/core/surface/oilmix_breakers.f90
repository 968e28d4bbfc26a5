!> How often and how deep the sea's breakers act, on a slick and on the droplets under it.
module oilmix_breakers
  use oilmix_breaking, only: breaking_work
  use oilmix_breakup, only: breakup_tables, breakage_rate
  use oilmix_checks, only: is_set
  use oilmix_configuration, only: oil_properties, oilmix_settings
  use oilmix_constants, only: wp
  use oilmix_table_axis, only: axis, axis_between, locate, node_value
  use oilmix_water_column, only: water_column
  use oilmix_wind_waves, only: developed_wave_height
  implicit none
  private

  public :: turnover_rate, breaker_height, tabulate_crests, find_crest_zone

  real(wp), parameter :: foam_life = 3.85_wp        !< Monahan's [s]
  real(wp), parameter :: crest_dissipation = 1.0_wp !< At any wind (Deane et al. 2016) [m2 s-3]
  real(wp), parameter :: energy_flux = 100.0_wp     !< Of breaking waves, over u***3 [1]

  type, public :: crest_tables
    type(axis) :: viscosities = axis()
    real(wp), allocatable :: loss(:, :)  !< (bin, viscosity) rate of leaving it in a crest [s-1]
  end type crest_tables

contains

  !> The share of the surface that breakers turn over, from the whitecap cover of Callaghan et al.
  !> (2008) [s-1].
  elemental real(wp) function turnover_rate(wind_speed)
    real(wp), intent(in) :: wind_speed  !< At 10 m [m s-1]

    turnover_rate = min(3.18e-5_wp*max(wind_speed - 3.7_wp, 0.0_wp)**3, &
                        4.82e-6_wp*(wind_speed + 1.98_wp)**3, 1.0_wp)/foam_life
  end function turnover_rate

  !> The significant wave height, or else that of the wind's fully developed sea [m].
  pure real(wp) function breaker_height(column) result(height)
    type(water_column), intent(in) :: column

    height = column%forcing%wave_height
    if (.not. is_set(height)) height = developed_wave_height(column%wind_speed)
    height = max(height, 0.01_wp)
  end function breaker_height

  !> For an oil that thickens from `thinnest` to `thickest`.
  pure subroutine tabulate_crests(settings, breakup, diameters, thinnest, thickest, tables)
    type(oilmix_settings), intent(in) :: settings
    type(breakup_tables), intent(in) :: breakup
    real(wp), intent(in) :: diameters(:)  !< [m]
    type(oil_properties), intent(in) :: thinnest, thickest
    type(crest_tables), intent(out) :: tables

    type(oil_properties) :: oil
    integer :: node

    tables%viscosities = axis_between(thinnest%viscosity, thickest%viscosity, log(2.0_wp))
    allocate (tables%loss(size(diameters), tables%viscosities%nodes + 1), source=0.0_wp)
    if (.not. breakup%active) return
    oil = settings%oil
    do node = 1, tables%viscosities%nodes
      oil%viscosity = node_value(tables%viscosities, node)
      tables%loss(:, node) = breakup%leaving &
                             *breakage_rate(diameters, crest_dissipation, oil, settings%water)
    end do
  end subroutine tabulate_crests

  !> Droplets above the breakers' depth break again while they are in a crest. The waves' energy
  !> flux sets how much water is in one, and no droplet breaks more often than the waves do.
  pure subroutine find_crest_zone(tables, column, viscosity, work)
    type(crest_tables), intent(in) :: tables
    type(water_column), intent(in) :: column
    real(wp), intent(in) :: viscosity  !< Of the droplets there [Pa s]
    type(breaking_work), intent(inout) :: work

    real(wp) :: part
    integer :: node

    work%depth = min(breaker_height(column), sum(column%thickness(:column%layers)))
    work%dissipation = crest_dissipation
    work%activity = min(energy_flux*column%forcing%u_star**3 &
                        /(crest_dissipation*breaker_height(column)), 1.0_wp)
    call locate(tables%viscosities, viscosity, node, part)
    work%in_zone = min(work%activity*((1.0_wp - part)*tables%loss(:, node) &
                                      + part*tables%loss(:, node + 1)), &
                       turnover_rate(column%wind_speed))
  end subroutine find_crest_zone
end module oilmix_breakers
